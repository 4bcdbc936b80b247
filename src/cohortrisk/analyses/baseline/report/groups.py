"""The words for a subgroup."""

from cohortrisk.measures import is_flag
from cohortrisk.report.cells import Row
from cohortrisk.report.study import NO_YES, SEX_HEADINGS, Study, ages_in_print, range_in_print, unit_in_print


def group_in_print(study: Study, group: str, row: Row) -> str:
    """`row` has the `sex`, `age_class`, `by` and `value` of its `Group`. A condition stays as written."""
    if row.get("by"):
        measure, value = study.measure_named(row["by"]), row["value"]
        if measure is None or value is None:
            return group
        if group == f"{measure} {value}":  # A range, which has its unit if the config states one.
            unit = "" if " " in value else study.config.measures()[measure].unit or ""
            value = unit_in_print(f"{range_in_print(value)} {unit}".strip())
        elif is_flag(measure):
            value = NO_YES.get(value, str(value)).lower()
        return f"{study.measure(measure)}: {value}"
    if row.get("age_class"):
        ages = ages_in_print(row["age_class"])
        return f"{SEX_HEADINGS[row['sex']]}, {ages}" if row["sex"] else f"Age {ages}"
    return {"all": "Everyone", **SEX_HEADINGS}.get(group, group)
