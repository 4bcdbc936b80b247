"""The words for an entry of `risks`, its groups and its times."""

from cohortrisk.analyses.baseline.report.groups import group_in_print
from cohortrisk.analyses.baseline.report.wording import heading_by_outcome
from cohortrisk.bands import digits_for, number_label
from cohortrisk.messages import MASK
from cohortrisk.report.cells import PERCENT, Cell, Row, count, interval
from cohortrisk.report.study import Study, column_of, largest
from cohortrisk.wording import years

TESTS = {"gray": "Gray's test", "log_rank": "Log-rank test"}


def heading(study: Study, name: str) -> str:
    return heading_by_outcome(study, "risk", name, " by age" if study.config.risks[name].by_age else "")


def risk_types(study: Study, name: str) -> list[str]:
    """Crude risk leads, where there is one."""
    return study.values("cumulative_risks", "risk_type", name=name)


def risk_heading(study: Study, name: str, risk_type: str) -> str:
    """Nothing competes with death, so its risk is of one kind."""
    return "Risk" if study.config.risks[name].outcome == "death" else f"{risk_type.capitalize()} risk"


def compared_groups(study: Study, name: str, by: str | None) -> list[str]:
    """The groups of an entry of `by`, less the people who have no value."""
    groups = study.values("cumulative_risks", "group", name=name, by=by)
    return [group for group in groups if not study.row("_risk_labels", name=name, group=group)["_missing"]]


def group_label(study: Study, name: str, group: str) -> str:
    return group_in_print(study, group, study.row("_risk_labels", name=name, group=group))


def grouping_label(study: Study, by: str) -> str:
    """A condition stays as written."""
    if measure := study.measure_named(by):
        return study.measure(measure)
    return {"sex": "Sex", "age": "Age"}.get(by, by)


def from_age(age: float) -> str:
    return f"from age {number_label(age)}"


def span(row: Row) -> str:
    """'10 years', or 'Age 45 to 85'."""
    if row["from_age"] is None:
        return years(row["time"])
    return f"Age {number_label(row['from_age'])} to {number_label(row['time'])}"


def count_cell(row: Row, column: str) -> Cell:
    """A count is empty only if it is hidden, which the number at risk can be while its row is shown."""
    return Cell(MASK) if row.get(column) is None else count(row, column)


def risk_cell(study: Study, row: Row) -> Cell:
    """In percent, with more decimals if the outcome is rare."""
    everyone = study.rows("cumulative_risks", name=row["name"], by=None)
    digits = digits_for(largest(column_of(everyone, "risk", PERCENT)), 2, least=1)
    return interval(row, "risk", digits, PERCENT)
