"""The columns of a table of pooled estimates, and their forest plots."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from cohortrisk.messages import MASK
from cohortrisk.report.cells import ABSENT, Cell, Number, Row, count, decimal, interval, numbers, p_value
from cohortrisk.report.charts import Axis, Forest, Mark, Marks, Style, Texts
from cohortrisk.report.document import Column, Figure
from cohortrisk.report.references import References

_STUDY, _POOLED, _PREDICTION = Style("#0072B2", "s", "none"), Style("#1c2430", "d"), Style("#D55E00")
_COMMON = Style("#808080", "d")
_MOST_ROWS = 45
_FAR = 1e4
"""A limit beyond this, as from two studies that disagree, is printed as a bound."""
_HARTUNG = (
    "Knapp G, Hartung J. Improved tests for a random effects meta-regression with a single covariate. Stat "
    "Med 2003;22:2693-2710."
)
_METAFOR = (
    "Viechtbauer W. Conducting meta-analyses in R with the metafor package. J Stat Softw 2010;36(3):1-48."
)


@dataclass(frozen=True)
class Pooled:
    """A pooled row with its studies' rows, under a heading of a forest plot."""

    heading: str
    row: Row
    studies: Sequence[Row]


def pooled_columns() -> list[Column]:
    return [
        Column("Studies"),
        Column("Events"),
        Column("Pooled (95% CI)"),
        Column("95% prediction interval", parts=("Lower", "Upper")),
        Column("Common effect (95% CI)"),
        Column("τ²", "Heterogeneity"),
        Column("I² (%)", "Heterogeneity"),
        Column("P", "Heterogeneity"),
    ]


def pooled_cells(row: Row, digits: int) -> list[Cell]:
    bare = {**row, "note": None, "_hidden": bool(row.get("_hidden"))}
    return [
        count(bare, "studies"),
        count(bare, "events"),
        _bounded(interval(row, "estimate", digits), "{} ({} to {})"),
        _prediction(bare, digits),
        interval(bare, "common_estimate", digits, limits="common_ci"),
        decimal(bare, "tau2", 4),
        decimal(bare, "i2", 0),
        p_value(bare, "q_p_value"),
    ]


def pooled_in_prose(row: Row, digits: int) -> str:
    """'0.76 (95% CI 0.73 to 0.78), from 3 studies; I² 12%'. A narrow interval never stands alone."""
    estimate, *ends = interval(row, "estimate", digits).numbers
    limits = _bounded(numbers("{} to {}", *ends), "{} to {}").text
    if row["_too_narrow"]:
        common = interval(row, "common_estimate", digits, limits="common_ci")
        limits += "; by common effect the wider {1} to {2}".format(*common.numbers)
    return f"{estimate} (95% CI {limits}), from {row['studies']} studies; I² {row['i2']:.0f}%"


def pooled_notes(scales: str) -> list[str]:
    return [
        "Pooled estimates are from random effects (REML), with Hartung-Knapp intervals. The prediction "
        "interval is for the true value in a new study, and tends to be too narrow with few studies. "
        f"τ² is the variance between studies, on {scales}. P is from Cochran's Q."
    ]


def pooled_methods(cite: References) -> Iterator[str]:
    yield (
        "Estimates were pooled by random-effects meta-analysis, with the variance between studies (τ²) from "
        f"restricted maximum likelihood and 95% intervals by Knapp and Hartung's method {cite(_HARTUNG)}."
    )
    yield (
        "Prediction intervals used Student's t with one degree of freedom fewer than the studies, and I² was "
        f"computed from τ², as in the R package metafor {cite(_METAFOR)}."
    )


def _prediction(row: Row, digits: int) -> Cell:
    if row["prediction_low"] is None:
        return decimal(row, "prediction_low", digits)
    limits = (Number(row[name], digits) for name in ("prediction_low", "prediction_high"))
    return _bounded(numbers("{} to {}", *limits), "{} to {}")


def _bounded(cell: Cell, template: str) -> Cell:
    if all(number.value <= _FAR for number in cell.numbers) or len(cell.numbers) < 2:
        return cell
    return replace(
        cell, text=template.format(*(f">{_FAR:,.0f}" if n.value > _FAR else n for n in cell.numbers))
    )


def forest_plots(
    parts: Sequence[Pooled], name: str, title: str, label: str, digits: int, reference: float | None
) -> Iterator[Figure]:
    """As few figures as hold the parts that have a pooled estimate. `label` names the statistic."""
    batches: list[list[Pooled]] = []
    for part in (part for part in parts if part.row["estimate"] is not None):
        if not batches or sum(len(one.studies) + 4 for one in [*batches[-1], part]) > _MOST_ROWS:
            batches.append([])
        batches[-1].append(part)
    for position, batch in enumerate(batches):
        caption = [
            "Squares are studies, with 95% intervals. The diamond spans the pooled estimate's 95% interval, "
            "and the bar under it the 95% prediction interval. Intervals are cut at the ends of the axis."
        ]
        studies = [row for part in batch for row in part.studies]
        if any(row["estimate"] is None or row.get("left_out") for row in studies):
            caption.append("Studies with no square are left out.")
        if any(row.get("_hidden") for row in studies):
            caption.append(f"{MASK} is hidden to protect a small count.")
        if any(part.row["_too_narrow"] for part in batch):
            caption.append("The common-effect estimate is shown where its interval is the wider.")
        if any(part.row["note"] for part in batch):
            caption.append("The footnotes of the table of pooled estimates apply.")
        yield Figure(
            f"{name}-{position + 1}" if position else name,
            f"{title}, continued" if position else title,
            " ".join(caption),
            _forest(batch, label, digits, reference),
        )


def _forest(parts: Sequence[Pooled], label: str, digits: int, reference: float | None) -> Forest:
    labels: list[str] = []
    marks: list[list[Mark]] = []
    texts: list[tuple[str, ...]] = []
    headings = {}
    for part in parts:
        headings[len(labels)], pooled = part.heading, part.row
        for row in part.studies:
            labels.append(row["study"])
            marks.append([] if row.get("left_out") else [_mark(row, _STUDY)])
            weight = ABSENT if row.get("weight") is None else decimal(row, "weight", 1).text
            texts.append((*_counts(row), interval(row, "estimate", digits).text, weight))
        labels += [f"Pooled (I² {decimal(pooled, 'i2', 0)}%)", "Prediction interval"]
        reach = Mark(None, pooled["prediction_low"], pooled["prediction_high"], _PREDICTION)
        marks += [[_mark(pooled, _POOLED)], [reach]]
        texts += [
            (*_counts(pooled), _bounded(interval(pooled, "estimate", digits), "{} ({} to {})").text, ""),
            ("", "", _prediction(pooled, digits).text, ""),
        ]
        if pooled["_too_narrow"]:
            common = {name: pooled[f"common_{name}"] for name in ("estimate", "ci_low", "ci_high")}
            labels.append("Common effect")
            marks.append([_mark(common, _COMMON)])
            texts.append(("", "", interval(common, "estimate", digits).text, ""))
    people, events, estimates, weights = zip(*texts, strict=True)
    studies = [row for part in parts for row in part.studies]
    axis = forest_axis(
        label, [mark for row in marks for mark in row], reference, parts[0].row["scale"] == "log"
    )
    columns: list[Marks | Texts] = [
        *([Texts("People", people)] if any("people" in row for row in studies) else []),
        Texts("Events", events),
        Marks(axis, marks, reference),
        Texts("Estimate (95% CI)", estimates),
        *([Texts("Weight (%)", weights)] if any("weight" in row for row in studies) else []),
    ]
    return Forest(labels, columns, headings)


def _counts(row: Row) -> tuple[str, str]:
    known = {**row, "_hidden": bool(row.get("_hidden"))}
    return count(known, "people").text, count(known, "events").text


def _mark(row: Row, style: Style) -> Mark:
    return Mark(row["estimate"], row["ci_low"], row["ci_high"], style)


def forest_axis(label: str, marks: Sequence[Mark], reference: float | None, log: bool) -> Axis:
    """It holds every point, and the intervals as far as they would not squeeze the points together.

    A typical interval among the squares is never cut.
    """

    def placed(values: Sequence[float | None]) -> list[float]:
        return [math.log(v) if log else v for v in values if v is not None and (v > 0 or not log)]

    points = placed([reference, *(mark.x for mark in marks)])
    limits = placed([limit for mark in marks for limit in (mark.low, mark.high)])
    bars = (placed([mark.low, mark.high]) for mark in marks if mark.style.marker == _STUDY.marker)
    widths = sorted(bar[1] - bar[0] for bar in bars if len(bar) == 2)
    reach = max(max(points) - min(points), widths[len(widths) // 2] if widths else 0)
    low = max(min(points + limits), min(points) - reach)
    high = min(max(points + limits), max(points) + reach)
    margin = 0.04 * (high - low) or 0.1
    ends = low - margin, high + margin
    return Axis(label, math.exp(ends[0]), math.exp(ends[1]), log=True) if log else Axis(label, *ends)
