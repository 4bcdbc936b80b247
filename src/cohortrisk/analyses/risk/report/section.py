"""Risks by group: the table at `times`, the tests and the curves."""

from collections.abc import Iterator

from cohortrisk.analyses.baseline.report.wording import basis
from cohortrisk.analyses.risk.report.figures import curve_figures
from cohortrisk.analyses.risk.report.labels import (
    TESTS,
    count_cell,
    from_age,
    group_label,
    grouping_label,
    risk_cell,
    risk_heading,
    risk_types,
    span,
)
from cohortrisk.report.cells import Cell, decimal, p_value
from cohortrisk.report.document import Block, Column, Line, Section, Table, line, under
from cohortrisk.report.sections.cautions import cautions_of
from cohortrisk.report.study import Study, anchor

_MEANINGS = {
    "crude": "Crude risk is the share who have the event, given that some die first (Aalen-Johansen).",
    "net": "Net risk is what it would be if nobody died of anything else (1 − Kaplan-Meier).",
}
_AT_EXAMS = (
    "Events are dated midway between two exams, so a risk between exams is only approximate. Follow-up ends "
    "at each person's last exam, and deaths cannot compete."
)
_ERRORS = {
    "robust": "Gray's test has a robust variance, for delayed entry.",
    "survey": "The tests allow for the sample's design.",
}


def risks_section(study: Study) -> Section:
    return Section("risks", "Absolute risks", [_entry(study, name) for name in study.config.risks])


def _entry(study: Study, name: str) -> Section:
    title = study.heading("risk", name)
    blocks: list[Block] = [
        cautions_of(study, "risk", name),
        _risks(study, name, title),
        _tests(study, name, title),
        *curve_figures(study, name),
    ]
    return Section(anchor("risk", name), title, blocks)


def _risks(study: Study, name: str, title: str) -> Table:
    keys, kinds = study.config.risks[name], risk_types(study, name)
    counts = {"at_risk": "At risk", "events": "Events"} | (
        {"deaths": "Other deaths"} if len(kinds) > 1 else {}
    )
    headings = [risk_heading(study, name, kind) for kind in kinds]
    columns = [*map(Column, counts.values()), *(Column(f"{text}, % (95% CI)") for text in headings)]
    lines: list[Line] = []
    for by in study.values("cumulative_risks", "by", name=name):
        for group in study.values("cumulative_risks", "group", name=name, by=by):
            own = [study.rows("cumulative_risks", name=name, by=by, group=group, risk_type=k) for k in kinds]
            spans = [
                line(
                    span(rows[0]),
                    *(count_cell(rows[0], column) for column in counts),
                    *(risk_cell(study, row) for row in rows),
                )
                for rows in zip(*own, strict=True)
            ]
            lines += under(_group_heading(study, name, by, group), spans)
    notes = ["Risk is 1 − Kaplan-Meier."] if keys.outcome == "death" else [_MEANINGS[kind] for kind in kinds]
    if study.config.outcomes[keys.outcome].detection == "exam":
        notes.append(_AT_EXAMS)
    elif keys.outcome != "death" and "crude" not in kinds:
        notes.append("There is no crude risk, which needs the times of deaths.")
    notes.append("Those at risk are counted at the end of each span, and events over all of it.")
    if keys.by_age:
        notes.append("Each risk is for people who are alive and free of the outcome at the first age.")
    notes += basis(study, "risk", name)
    stub = "Group and ages" if keys.by_age else "Group and time"
    return Table(f"risks-{name}", f"{title}: absolute risk", stub, columns, lines, notes)


def _group_heading(study: Study, name: str, by: str | None, group: str) -> str:
    """On the follow-up scale, with its size if that is shown."""
    label, start = group_label(study, name, group), study.row("risk_curves", name=name, by=by, group=group)
    return f"{label} (n = {count_cell(start, 'at_risk')})" if start and start["from_age"] is None else label


def _tests(study: Study, name: str, title: str) -> Table:
    rows = study.rows("risk_tests", name=name)
    columns = [Column("Test", prose=True), *map(Column, ("χ²", "df", "P"))]
    notes = ["Each test covers all follow-up, and leaves out people whose group is missing."]
    notes += dict.fromkeys(_ERRORS[row["errors"]] for row in rows if row["errors"] in _ERRORS)
    lines = list(_test_lines(study, name))
    return Table(f"risk-tests-{name}", f"{title}: tests of equal risk", "Groups", columns, lines, notes)


def _test_lines(study: Study, name: str) -> Iterator[Line]:
    for row in study.rows("risk_tests", name=name):
        label = grouping_label(study, row["by"])
        if row["from_age"] is not None:
            label += f", {from_age(row['from_age'])}"
        test = Cell(f"{TESTS[row['test']]} ({row['risk_type']} risk)")
        cells = [test, decimal(row, "chi2", 1), decimal(row, "df", 0), p_value(row)]
        yield Line(label, cells, note=None if row["_hidden"] else row["note"])
