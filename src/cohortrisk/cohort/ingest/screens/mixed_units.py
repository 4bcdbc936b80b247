"""Signs that times which count from 0 are not all in time.unit."""

from collections.abc import Mapping

import polars as pl

from cohortrisk.cohort.cohort import DAYS_PER_YEAR, DEATH, Cohort, by_person, ends_run, starts_run
from cohortrisk.cohort.ingest.evidence import Line, Sign, Sums, moments, totals
from cohortrisk.cohort.ingest.problems import ProblemLog
from cohortrisk.ties import SLIVER

FACTORS = (DAYS_PER_YEAR / 12 / 7, 7, 12, DAYS_PER_YEAR / 12, DAYS_PER_YEAR / 7, DAYS_PER_YEAR)
"""From each of days, weeks, months and years to each other."""
FEWEST_PAIRS, FEWEST = 5, 20
APART, FAR_APART = 4, 100
"""Times in two units differ by more than the first of these factors."""
_SHORT, _LONG, _SPAN, _END = map(pl.col, ("short", "long", "span", "end"))


def _constant_ratio(sums: Sums) -> bool:
    """Two fixed lengths of follow-up, such as a month and a year, have a ratio too: the times must vary."""
    lines = (Line(sums, str(factor)) for factor in FACTORS)
    return any(line.people >= max(FEWEST_PAIRS, sums["pairs"] / 2) and line.spread > 0.05 for line in lines)


def _exams_all_early(sums: Sums) -> bool:
    """Early exams may be right. Then people who leave a little later have had as many as those who stay."""
    repeated, line = sums["repeated"], Line(sums, "exams")
    linked = line.correlation > 0.3 and line.slope > 4 * line.error
    return repeated >= FEWEST and sums["early" if linked else "very_early"] >= 0.99 * repeated


RATIO = Sign(
    "time_units_differ",
    "People whose follow-up ends here, and for death or the first outcome, at times that differ by a factor "
    "such as 12 or 30.4. Every time is read in time.unit: convert those in another unit with `expr`.",
    _constant_ratio,
)
EARLY_EXAMS = Sign(
    "time_units_differ",
    "People whose exams all fall in a small first part of their follow-up. If the exams' times are visit "
    "numbers, or in a larger unit than time.unit, give them in that unit.",
    _exams_all_early,
)
LATE_EXAMS = Sign(
    "time_units_differ",
    "People whose exams go on for several times as long as their follow-up. If the exams' times are in a "
    "smaller unit than time.unit, convert them with `expr`.",
    lambda sums: sums["repeated"] >= FEWEST and sums["late"] > 0.75 * sums["repeated"],
)
PART_WEEKS = Sign(
    "fractional_weeks",
    "People whose follow-up in weeks is no whole number of days, as if it were in months or years. Check "
    "time.unit.",
    lambda sums: sums["parts"] >= max(FEWEST, 0.05 * sums["people"]) and not sums["long"],
)


def screen_ratios(cohort: Cohort, observed: Mapping[str, pl.DataFrame], log: ProblemLog) -> None:
    """Compare each censoring time, and the exit, with the time of `death` or else with the first of them."""
    times = {name: seen["censored"] for name, seen in observed.items()} | {
        "people.exit": cohort.people["exit"]
    }
    if DEATH in observed:
        times = {DEATH: times.pop(DEATH).fill_null(observed[DEATH]["recorded"])} | times
    first, *others = times
    for name in others:
        pairs = pl.DataFrame({"one": times[first], "other": times[name]}).drop_nulls()
        pairs = pairs.select(short=pl.min_horizontal(pl.all()), long=pl.max_horizontal(pl.all()))
        apart = pairs.filter(_LONG > 0.9 * APART * _SHORT, _SHORT > 0)
        sums = totals(pairs, pairs=_SHORT > 0)
        for factor in FACTORS if apart.height else ():
            near = apart.filter((_LONG / _SHORT / factor).is_between(0.9, 1.1))
            sums |= moments(str(factor), near, _LONG, _SHORT)
        log.suspect(RATIO, name, sums, apart.height)


def screen_exam_times(cohort: Cohort, observed: Mapping[str, pl.DataFrame], log: ProblemLog) -> None:
    """Compare the span of each person's exams with their own follow-up, whatever the cut-off."""
    first, last = (
        by_person(cohort, cohort.exams.select("person", "time").filter(edge("person")))["time"]
        for edge in (starts_run, ends_run)
    )
    stop = pl.DataFrame({name: seen["stop"] for name, seen in observed.items()}).max_horizontal()
    rows = pl.DataFrame({"span": last - first, "end": stop - first, "stop": stop}).filter(_END > 0)
    repeated, own_end = _SPAN > 0, pl.col("stop").ne_missing(cohort.cutoff)
    sums = totals(
        rows,
        repeated=repeated,
        early=repeated & (APART * _SPAN <= _END),
        very_early=repeated & (FAR_APART * _SPAN <= _END),
        late=own_end & (_SPAN > APART * _END),
    )
    log.suspect(LATE_EXAMS, "exams.time", sums, sums["late"])
    log.suspect(EARLY_EXAMS, "exams.time", sums | moments("exams", rows, _END, _SPAN), sums["early"])


def screen_weeks(ends: pl.DataFrame, log: ProblemLog) -> None:
    """Whole days, written as weeks with one decimal, are off by 0.35 days at most."""
    length = _END * DAYS_PER_YEAR
    parts = (length - length.round()).abs() > 0.35 + SLIVER * DAYS_PER_YEAR
    sums = totals(ends, people=_END.is_not_null(), parts=parts, long=length / 7 > DAYS_PER_YEAR)
    log.suspect(PART_WEEKS, "time.unit", sums, sums["parts"])
