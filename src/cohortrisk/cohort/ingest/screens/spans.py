"""Signs that `within` or the cut-off is another stretch of time than was meant."""

from collections.abc import Mapping
from math import isclose

import polars as pl

from cohortrisk.cohort.cohort import CALENDAR_YEARS, Cohort
from cohortrisk.cohort.ingest.column_map import ColumnMap
from cohortrisk.cohort.ingest.evidence import Sign, Sums, totals
from cohortrisk.cohort.ingest.problems import ProblemLog
from cohortrisk.cohort.ingest.screens import naming
from cohortrisk.ties import SLIVER

FEWEST = 10
_IN_DAYS = (28, 30, 60, 90)
_USUAL_SPANS = {
    "months": (6, 12, 18, 24, 36, 48, 60),
    "weeks": (12, 24, 26, 52),
    "days": _IN_DAYS,
    "dates": (12, 24, 36, *_IN_DAYS),
}
"""What is more often a number of months, weeks or days than of years, by `time.unit`."""
LONGEST_YEARS = 100
_REMEDY = "`within` is in years, whatever time.unit is: 12 months are 1, and 30 days are 0.082."


def _too_long(sums: Sums) -> bool:
    if sums["usual"] and not sums["reached"]:
        return True
    return sums["followed"] >= FEWEST and not sums["halfway"]


TOO_LONG = Sign(
    "within_not_years",
    f"People, none of whom has a follow-up on record that is as long as `within`. {_REMEDY}",
    _too_long,
)
END_OF_YEAR = Sign(
    "cutoff_starts_year",
    "Events in the year of the cut-off, which were not counted although the records run to its end. A whole "
    "year means its start. To include the year, add 1 to time.cutoff. To leave it out, add a decimal point "
    "and a 0.",
    lambda sums: (
        sums["in_year"] >= 5 and sums["late_in_year"] > 0 and sums["beyond"] <= 0.1 * sums["in_year"]
    ),
)


def screen_within(
    column_map: ColumnMap, people: int, observed: Mapping[str, pl.DataFrame], log: ProblemLog
) -> None:
    """A column whose name or label states the span settles it."""
    for name, role in column_map.outcomes.items():
        if (within := column_map.config.outcomes[name].within) is None:
            continue
        if stated := naming.years_stated(naming.of_column([role], "status")):
            if not any(isclose(within, years, rel_tol=0.1) for years in stated):
                message = f"People whose status is in a column that is named for another span. {_REMEDY}"
                log.count(TOO_LONG.check, name, people, message, doubt=True)
            continue
        usual = within in _USUAL_SPANS.get(str(column_map.config.time.unit), ()) or within > LONGEST_YEARS
        sums = Sums({"usual": usual})
        years = pl.col("end") - pl.col("entry")
        for seen in observed.values():
            sums.update(
                totals(seen, followed=years > 0, halfway=years >= within / 2, reached=years >= 0.9 * within)
            )
        log.suspect(TOO_LONG, name, sums, people)


def screen_cutoff(
    column_map: ColumnMap, cohort: Cohort, observed: Mapping[str, pl.DataFrame], log: ProblemLog
) -> None:
    clock, year = column_map.config.time, cohort.cutoff
    if year is None or clock.unit not in ("calendar_years", "years") or not str(clock.cutoff).isdigit():
        return
    if not CALENDAR_YEARS[0] <= year <= CALENDAR_YEARS[1]:
        return
    since = pl.col("recorded") - year
    in_year = since.is_between(SLIVER, 1)
    for seen in observed.values():
        sums = totals(seen, in_year=in_year, late_in_year=since.is_between(0.5, 1, "none"), beyond=since > 1)
        log.suspect(END_OF_YEAR, "time.cutoff", sums, sums["in_year"])
