"""The cohorts of reference/make_scales_reference.R, as configs."""

from pathlib import Path

import polars as pl

REFERENCE = Path(__file__).parent / "reference"
NATIONAL = REFERENCE / "national.csv"
DESIGNS = {
    "weights": {"weight": "w"},
    "strata": {"weight": "w", "stratum": "stratum"},
    "clusters": {"weight": "w", "stratum": "stratum", "cluster": "cluster"},
}
SINCE = {"measure": "follow_up", "breaks": [4, 10]}
PERIOD = {"measure": "calendar_year", "breaks": [1995, 2000]}


def invented(**people):
    file = str(REFERENCE / "dated_people.csv")
    return {
        "time": {"unit": "dates", "cutoff": "2009-12-31"},
        "people": {"file": file, "id": "id", "sex": "sex", "birth": "born", "entry": "entry", **people},
        "exams": {"wide": {"visits": [1, 2]}, "time": ["first", "second"], "measures": {"x": ["x1", "x2"]}},
        "outcomes": {"death": {"time": "end", "status": "died = 1"}},
    }


def whitehall(shared):
    file = str(shared / "data/cohorts/whitehall/whitehal.dta")
    return {
        "time": {"unit": "dates"},
        "people": {"file": file, "id": "id", "sex": {"expr": "'male'"}, "birth": "timebth"},
        "exams": {"time": "timein", "measures": {"x": {"expr": "grade - 1"}}},
        "outcomes": {"death": {"time": "timeout", "status": "all = 1"}},
    }


def framingham(shared):
    design = {"weight": "1 + RANDID % 7", "stratum": "RANDID % 5", "cluster": "RANDID % 11"}
    file = str(shared / "data/framingham/frmgham2.csv")
    people = {"file": file, "id": "RANDID", "sex": {"column": "SEX", "male": 1, "female": 2}}
    return {
        "time": {"unit": "days", "cutoff": 8766},
        "people": people | {key: {"expr": text} for key, text in design.items()},
        "exams": {"time": "TIME", "age": "AGE", "measures": {"x": "CURSMOKE"}},
        "outcomes": {"death": {"time": "TIMEDTH", "status": "DEATH = 1"}},
    }


def national(folder, change=lambda rows: rows):
    """A copy of the invented national rates, changed."""
    change(pl.read_csv(NATIONAL)).write_csv(folder / "national.csv")
    return folder / "national.csv"


def any_year(rows):
    return rows.filter(year_low=1970).drop("year_low")
