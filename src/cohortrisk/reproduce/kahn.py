"""The special cases in the appendix of Kahn's paper, from a cohort that is built to meet them.

Each of n people has ten years of two-year periods in one category, then ten in the other. Events fall in a
person's last period, which keeps its length, so everybody gives both categories the same time.
"""

import polars as pl

from cohortrisk.analyses.rates.config import Rates
from cohortrisk.analyses.rates.kahn import incidence
from cohortrisk.cohort.cohort import SEX, Cohort, OutcomeKind
from cohortrisk.reproduce.comparison import Comparison, Erratum

PAPER = "Kahn"
_PEOPLE, _LENGTH, _YEARS, _RATE = 100, 2, 10, 0.01
_EVENTS = round(2 * _PEOPLE * _YEARS * _RATE)
_EXACT = 1e-15


def rows() -> list[Comparison]:
    classify = {"level": {"measure": "level", "summary": "latest"}}
    rates = Rates.model_validate({"conventions": ["kahn"], "age_classes": [], "classify": classify})
    tables = incidence(_cohort(), rates)
    cell = tables["rates"].filter(classification="level", sex="male").row(0, named=True)
    covariance = tables["rate_contrasts"].filter(classification="level", sex="male")["covariance"][0]
    variance, poisson = cell["variance"], cell["rate"] / cell["person_years"]
    printed_variance = _RATE * (1 - _RATE * _LENGTH) / (_PEOPLE * _YEARS)
    margin = Erratum("For periods of equal length the ratio is 1/(PL), not 25.", 1 / (_RATE * _LENGTH), 1e-9)
    return [
        Comparison(PAPER, "Variance, P(1 - PL)/(mL): P 0.01, L 2, m 500", printed_variance, variance, _EXACT),
        Comparison(PAPER, "Covariance, -P1 P2/n: n 100", -(_RATE**2) / _PEOPLE, covariance, _EXACT),
        Comparison(PAPER, "Covariance to variance, 'about 1 to 10'", 0.1, -covariance / variance, 0.05),
        Comparison(
            PAPER, "Sum of L to P x sum of L squared", 25, poisson / (poisson - variance), 0.5, margin
        ),
    ]


def _cohort() -> Cohort:
    person, time, end = pl.col("person"), pl.col("time"), 2.0 * _YEARS
    numbers = pl.DataFrame({"person": range(_PEOPLE)}, schema={"person": pl.UInt32})
    people = numbers.with_columns(
        id=person.cast(pl.String), sex=pl.lit("male", SEX), birth=-45.0, entry=0.0, exit=end
    )
    times = pl.DataFrame({"time": range(0, 2 * _YEARS, _LENGTH)}, schema={"time": pl.Float64})
    exams = numbers.join(times, how="cross").sort("person", "time")
    events = numbers.head(_EVENTS).select(
        pl.lit("chd", pl.Enum(["chd"])).alias("outcome"),
        person,
        event=end - _LENGTH / 4,
        censored=pl.lit(None, pl.Float64),
        prevalent=False,
        unknown=False,
    )
    level = ((person % 2 == 0) == (time < _YEARS)).cast(pl.Float64)
    return Cohort(people, exams.with_columns(level=level), events, {"chd": OutcomeKind()})
