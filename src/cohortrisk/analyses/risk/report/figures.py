"""Step curves of risk with their bands, and the numbers at risk beneath."""

from collections.abc import Iterator, Mapping, Sequence

from cohortrisk.analyses.baseline.report.wording import basis
from cohortrisk.analyses.risk.report.labels import (
    compared_groups,
    count_cell,
    from_age,
    group_label,
    grouping_label,
    risk_heading,
    risk_types,
)
from cohortrisk.quoting import file_safe
from cohortrisk.report.cells import PERCENT, Row
from cohortrisk.report.charts import Axis, Beneath, Panel, Plots, Series, Strip, Style, line_style
from cohortrisk.report.document import Figure, Item
from cohortrisk.report.study import Study, column_of, largest
from cohortrisk.wording import in_sentence

MOST_CURVES = 12
_LONGEST_NAME = 40
_STEPPED = "Curves are read at round times, and are level between them."
_THINNED = "Curves are read at those round times that give no small count away, and are joined by lines."
Curves = Mapping[str, Sequence[Row]]


def curve_figures(study: Study, name: str) -> Iterator[Figure | Item]:
    """One for each entry of `by` and starting age, or else for everyone."""
    for by in study.values("risk_tests", "by", name=name) or [None]:
        groups = compared_groups(study, name, by)
        if by is not None and len(groups) > MOST_CURVES:
            yield Item(f"{grouping_label(study, by)} has too many groups to draw. See risk_curves.csv.")
            continue
        for age in study.values("cumulative_risks", "from_age", name=name):
            curves = {g: study.rows("risk_curves", name=name, by=by, group=g, from_age=age) for g in groups}
            if drawn := {group: rows for group, rows in curves.items() if _is_a_curve(rows)}:
                yield _figure(study, name, groups, drawn)


def _is_a_curve(rows: Sequence[Row]) -> bool:
    return any(row["risk"] is not None and row["_role"] != "start" for row in rows)


def _figure(study: Study, name: str, groups: Sequence[str], curves: Curves) -> Figure:
    known = [row for rows in curves.values() for row in rows if row["risk"] is not None]
    by, age = known[0]["by"], known[0]["from_age"]
    start, end = age or 0, largest(column_of(known, "time"))
    labelled = known[0]["_marks"]
    marks = [start, *(time for time in labelled if start < time <= end)]
    if len(marks) == 1:
        marks.append(end)
    x = Axis("Years from baseline" if age is None else "Age", start, end, marks=marks)
    risk, high = (column_of(known, column, PERCENT) for column in ("risk", "ci_high"))
    top = min(1.03 * largest(risk, high), 1.5 * largest(risk), PERCENT)
    styles = {group: line_style(groups.index(group)) for group in curves}
    at_risk = Beneath("At risk", [(styles[group], _at_risk(rows, marks)) for group, rows in curves.items()])
    # A step across the times that suppression has taken out would show a risk far below the true one.
    stepped = not study.config.report.min_count
    panels = [
        Panel(
            risk_heading(study, name, kind),
            x,
            Axis("Risk (%)", 0, top),
            [_series(rows, kind, styles[group], stepped) for group, rows in curves.items()],
            beneath=at_risk,
        )
        for kind in risk_types(study, name)
    ]
    legend = [(group_label(study, name, group), style) for group, style in styles.items()]
    title, stem = f"{study.heading('risk', name)}: risk", f"risks-{name}"
    if age is not None:
        title, stem = f"{title} {from_age(age)}", f"{stem}-{age:g}"
    if by is not None:
        title += f", by {in_sentence(grouping_label(study, by))}"
        stem += f"-{file_safe(by)[:_LONGEST_NAME]}"
    caption = ["Bands are pointwise 95% intervals.", _STEPPED if stepped else _THINNED]
    if len(curves) < len(study.values("cumulative_risks", "group", name=name, by=by)):
        caption.append("People whose group is missing, and groups with no risk to show, are not drawn.")
    caption += basis(study, "risk", name)
    return Figure(stem, title, " ".join(caption), Plots([Strip(panels, legend)], aspect=0.8))


def _series(rows: Sequence[Row], risk_type: str, style: Style, stepped: bool) -> Series:
    own = [row for row in rows if row["risk_type"] == risk_type and row["risk"] is not None]
    risk, low, high = (column_of(own, column, PERCENT) for column in ("risk", "ci_low", "ci_high"))
    return Series(column_of(own, "time"), risk, style, low, high, stepped=stepped)


def _at_risk(rows: Sequence[Row], marks: Sequence[float]) -> list[str]:
    by_time = {row["time"]: row for row in rows}
    return [count_cell(by_time.get(time, {}), "at_risk").text for time in marks]
