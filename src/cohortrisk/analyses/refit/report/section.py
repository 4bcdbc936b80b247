"""Weibull refits: their coefficients beside the published ones, and how well the form fits."""

from collections.abc import Iterator, Sequence

from cohortrisk.analyses.baseline.report.wording import basis, heading_by_outcome
from cohortrisk.bands import digits_for
from cohortrisk.report.cells import PERCENT, Cell, Row, count, decimal, interval, p_value
from cohortrisk.report.charts import (
    Axis,
    Forest,
    Mark,
    Marks,
    Panel,
    Plots,
    Series,
    Strip,
    Style,
    Texts,
    line_style,
    point_style,
)
from cohortrisk.report.document import Block, Column, Figure, Item, Line, Section, Table, line
from cohortrisk.report.sections.cautions import cautions_of
from cohortrisk.report.sections.characteristics import characteristics_table, length_of_follow_up
from cohortrisk.report.study import Study, anchor, column_of, largest

_FORM = (
    "Risk by t years is 1 − exp(−exp((ln t − μ) / σ)), where μ is the intercept plus the terms and "
    "ln σ = theta0{}. A negative coefficient shortens the time to the event."
)
_COUNTED_ONCE = "Every exam is a baseline. People and events are counted once each."
_DESCRIBED_ONCE = "Each person is described at their first baseline."
_ERRORS = {
    "robust": "Standard errors are robust, for the weights.",
    "person": "Standard errors allow for several baselines from one person.",
    "survey": "Standard errors allow for the survey's design.",
}


def heading(study: Study, name: str) -> str:
    return heading_by_outcome(study, "refit", name)


def refits_section(study: Study) -> Section:
    lines = [
        Line(
            study.heading("refit", fit["refit"]),
            [
                Cell(fit["scale"].capitalize()),
                count(fit, "people"),
                count(fit, "events"),
                *(decimal(fit, column, 1) for column in ("log_likelihood", "aic", "theta1_chi2")),
                p_value(fit, "theta1_p_value"),
            ],
            note=(*(fit["note"] or ()), *_if_repeated(study, fit, _COUNTED_ONCE)) or None,
        )
        for fit in study.rows("fits")
    ]
    columns = [Column("Scale", prose=True), *map(Column, ("People", "Events", "Log-likelihood", "AIC"))]
    columns += [Column(text, "Test of theta1 = 0") for text in ("χ²", "P")]
    note = (
        "A linked scale depends on the location, so that hazards are not proportional. AIC is Akaike's "
        "criterion."
    )
    table = Table("fits", "Weibull models fitted to this cohort", "Refit", columns, lines, [note])
    return Section("refits", "Refitted models", [table, *(_refit(study, fit) for fit in study.rows("fits"))])


def _if_repeated(study: Study, fit: Row, note: str) -> list[str]:
    return [note] if study.config.refits[fit["refit"]].baseline.exam == "every_exam" else []


def _refit(study: Study, fit: Row) -> Section:
    name = fit["refit"]
    title, rows = study.heading("refit", name), study.rows("coefficients", refit=name)
    compared = any(row["published"] is not None for row in rows)
    columns = [Column("Refitted (95% CI)"), Column("SE"), *([Column("Published")] if compared else [])]
    lines = [line(row["term"], *_cells(row)[: len(columns)]) for row in rows]
    notes = [_FORM.format(" + theta1 × μ" if fit["scale"] == "linked" else ""), "SE is the standard error."]
    notes += [_ERRORS[fit["errors"]]] if fit["errors"] in _ERRORS else []
    notes += basis(study, "refit", name)
    notes += [f"Published: {study.model(fit['like'])}."] if compared else []
    caption = f"{title}: {'refitted and published' if compared else 'refitted'} coefficients"
    blocks: list[Block] = [
        *map(Item, length_of_follow_up(study, "refit", name)),
        cautions_of(study, "refit", name),
        Table(f"coefficients-{name}", caption, "Term", columns, lines, notes),
        *(_forest(name, caption, rows) if compared else ()),
        *_curves(study, name, title),
        characteristics_table(
            study,
            "refit",
            name,
            f"{title}: baseline characteristics in the refit",
            *_if_repeated(study, fit, _DESCRIBED_ONCE),
        ),
    ]
    return Section(anchor("refit", name), title, blocks)


def _cells(row: Row) -> list[Cell]:
    digits = digits_for(row["se"], 2, least=3)
    return [
        interval(row, "estimate", digits),
        decimal(row, "se", digits),
        decimal({**row, "note": None}, "published", digits),
    ]


def _forest(name: str, title: str, coefficients: Sequence[Row]) -> Iterator[Figure]:
    rows = [
        r
        for r in coefficients
        if r["estimate"] is not None and r["term"] not in ("intercept", "theta0", "theta1")
    ]
    if not rows:
        return
    legend = [("Refitted, with 95% interval", point_style(0)), ("Published", point_style(1))]
    marks = []
    for row in rows:
        values = [row[column] for column in ("estimate", "ci_low", "ci_high", "published")]
        reach = largest(abs(value) for value in values if value is not None)
        estimate, low, high, published = (None if value is None else value / reach for value in values)
        marks.append([Mark(estimate, low, high, point_style(0)), Mark(published, None, None, point_style(1))])
    cells = [_cells(row) for row in rows]
    columns: list[Marks | Texts] = [
        Marks(Axis("0", -1.06, 1.06), marks, reference=0, ticks=False),
        Texts("Refitted (95% CI)", [row[0].text for row in cells]),
        Texts("Published", [row[2].text for row in cells]),
    ]
    chart = Forest([row["term"] for row in rows], columns, legend=legend)
    caption = (
        "Terms differ in their units, so each row has its own scale around 0. Negative means earlier events."
    )
    yield Figure(f"coefficients-{name}", title, caption, chart)


def _curves(study: Study, name: str, title: str) -> Iterator[Figure]:
    groups, everything = (
        study.values("refit_curves", "risk_group", refit=name),
        study.rows("refit_curves", refit=name),
    )
    if not any(row["time"] for row in everything):
        return
    series, legend = [], list[tuple[str, Style]]()
    for position, group in enumerate(groups):
        rows, colour = study.rows("refit_curves", refit=name, risk_group=group), line_style(position).colour
        observed, low, high, fitted = (
            column_of(rows, c, PERCENT) for c in ("observed_risk", "ci_low", "ci_high", "fitted_risk")
        )
        time = column_of(rows, "time")
        series += [
            Series(time, observed, Style(colour), low, high),
            Series(time, fitted, Style(colour, dash="dashed")),
        ]
        end = " (lowest risk)" if group == 1 else " (highest risk)" if group == groups[-1] else ""
        legend.insert(0, (f"Group {group}{end}", Style(colour)))
    legend += [
        ("Kaplan-Meier, with 95% band", Style("#566070")),
        ("Weibull model", Style("#566070", dash="dashed")),
    ]
    x = Axis("Years from baseline", 0, largest(column_of(everything, "time")))
    y = Axis("Risk (%)", 0, 1.15 * largest(*(one.y for one in series)))
    caption = (
        "People are grouped by fitted risk. Kaplan-Meier estimates are taken at round times and joined by "
        "lines."
    )
    caption = " ".join([caption, *basis(study, "refit", name)])
    chart = Plots([Strip([Panel("", x, y, series)], legend)], aspect=0.75)
    yield Figure(f"fit-{name}", f"{title}: fitted and observed risk over time", caption, chart)
