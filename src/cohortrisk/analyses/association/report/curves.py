"""The curves of an exposure that is fitted as a spline."""

from collections.abc import Iterator, Sequence

from cohortrisk.analyses.association.report.notes import about_models
from cohortrisk.analyses.association.report.results import ALL, Results
from cohortrisk.report.cells import Row, p_value
from cohortrisk.report.charts import GUIDE, Axis, Panel, Plots, Series, Strip, Style, line_style
from cohortrisk.report.document import Figure
from cohortrisk.report.study import column_of, in_batches

_Curve = tuple[str, Sequence[Row], Sequence[str]]
"""Its title, its rows and the remarks on it."""
_REFERENCE = Style("#1c2430", "o", "none")
_ACROSS, _MOST_PANELS = 3, 9
_BAND = 2.5
"""A band stretches the axis to this many times the curve's own extremes, and no further."""


def model_curves(results: Results) -> Iterator[Figure]:
    curves: list[_Curve] = []
    for adjustment, label in results.models.items():
        test = results.test(adjustment, "nonlinearity")
        remarks = [] if test.get("p_value") is None else [f"P for non-linearity {p_value(test)}"]
        curves.append((label, results.rows("association_curves", adjustment=adjustment, group=ALL), remarks))
    yield from _figures(results, "spline", "", curves, list(results.models))


def subgroup_curves(results: Results) -> Iterator[Figure]:
    """Of the last model."""
    curves: list[_Curve] = [
        (
            results.group_label(group),
            results.rows("association_curves", adjustment=results.last, group=group),
            [],
        )
        for groups in results.groupings.values()
        for group in groups
    ]
    yield from _figures(results, "spline-subgroups", " in subgroups", curves, [results.last])


def _figures(
    results: Results, stem: str, where: str, curves: Sequence[_Curve], models: Sequence[str]
) -> Iterator[Figure]:
    drawn = [curve for curve in curves if len(curve[1]) > 1]
    rows = [row for _, own, _ in drawn for row in own]
    if not rows:
        return
    values, reference = [row["value"] for row in rows], rows[0]["reference"]
    x = Axis(results.exposure_with_unit, min(values), max(values))
    ratios = [1, *(row["ratio"] for row in rows)]
    low = max(min(1, *(row["ci_low"] for row in rows)), min(ratios) / _BAND)
    high = min(max(1, *(row["ci_high"] for row in rows)), max(ratios) * _BAND)
    margin = (high / low) ** 0.06
    y = Axis(results.ratio, low / margin, high * margin**2, log=True)
    panels = [Panel(title, x, y, _series(own, x), remarks) for title, own, remarks in drawn]
    legend = [
        (f"{results.ratio}, with 95% band", line_style(0)),
        (f"Reference: {results.amount(reference)}", _REFERENCE),
    ]
    caption = [
        "The vertical scale is logarithmic, and a band may run off it. Curves cover at most the 1st to 99th "
        "centiles of the exposure, and the reference.",
        *(["The tables say why a curve is missing."] if len(drawn) < len(curves) else []),
        *about_models(results, models),
    ]
    for position, page in enumerate(in_batches(panels, _MOST_PANELS)):
        *upper, lowest = in_batches(page, _ACROSS)
        yield Figure(
            f"{stem}-{results.name}" + (f"-{position + 1}" if position else ""),
            f"{results.title}: {results.ratio.lower()} against {results.amount(reference)}{where}"
            + (", continued" if position else ""),
            " ".join(caption),
            Plots([*map(Strip, upper), Strip(lowest, legend)], aspect=0.9 if len(page) > 2 else 0.75),
        )


def _series(rows: Sequence[Row], x: Axis) -> list[Series]:
    value, ratio, low, high = (column_of(rows, column) for column in ("value", "ratio", "ci_low", "ci_high"))
    return [
        Series([x.low, x.high], [1, 1], GUIDE),
        Series(value, ratio, line_style(0), low, high),
        Series([rows[0]["reference"]], [1], _REFERENCE),
    ]
