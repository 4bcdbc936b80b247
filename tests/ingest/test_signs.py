"""Each sign of a mistaken config is a doubt, and the nearest right config raises none."""

from datetime import date, timedelta

import numpy as np
import polars as pl
import pytest
import yaml
from polars.testing import assert_frame_equal

from cohortrisk.cohort.read import read_partitions
from cohortrisk.config.root import load_config

PEOPLE, YEAR, END = 800, 365.25, 4400
col = pl.col


def simulated():
    """Middle-aged people who are followed for up to twelve years. Times are days from entry."""
    random = np.random.default_rng(7)
    age = random.uniform(45, 75, PEOPLE).round(1)

    def days(rate):
        return np.ceil(random.exponential(YEAR / rate, PEOPLE))

    risk = np.exp(0.06 * (age - 60))
    to_mi, to_death, to_loss = days(0.02 * risk), days(0.02 * risk), np.minimum(days(0.02), END)
    fu = np.minimum(to_death, to_loss)
    people = {"id": np.arange(1, PEOPLE + 1), "sex": random.choice(["F", "M"], PEOPLE), "age": age}
    times = {"fu": fu, "dead": to_death <= to_loss, "tmi": np.minimum(to_mi, fu), "mi": to_mi <= fu}
    return pl.DataFrame(people | times).with_columns(
        col("fu", "dead", "tmi", "mi").cast(pl.Int64), heart=col("id") % 3 == 0
    )


COHORT = simulated().with_columns(
    age_then=(col("age") + col("fu") / YEAR).round(2),
    mi_day=pl.when(mi=1).then("tmi"),
    death_day=pl.when(dead=1).then("fu"),
    lost=pl.when(col("dead") == 0, col("fu") < END).then("fu"),
    first=pl.when(mi=1).then(1).when(dead=1).then(2).otherwise(0),
    earlier=(col("id") % 10 == 0).cast(pl.Int64),
)
MI, DEATH = {"time": "tmi", "status": "mi = 1"}, {"time": "fu", "status": "dead = 1"}
DATED = {"mi": {"time": "mi_day"}, "death": {"time": "death_day"}}
EVENTS = pl.concat(
    COHORT.select("id", day=f"{name}_day", what=pl.lit(name)).drop_nulls() for name in ("mi", "death")
).sort("id", "day")
IN_EVENTS = {name: {"file": "other.csv", "time": "day", "where": f"what = '{name}'"} for name in DATED}
VISITS = COHORT.join(pl.DataFrame({"year": [0, 2, 4, 6]}), how="cross").with_columns(day=col("year") * 365)
ATTENDED = VISITS.filter(col("day") < col("fu"))
STRETCHES = VISITS.filter(col("day") < col("tmi")).with_columns(
    stop=col("day").shift(-1).over("id").fill_null(col("tmi"))
)


def setup(rows=COHORT, other=None, unit="days", cutoff=None, people=(), exams=None, **outcomes):
    """The files and the config. An outcome or a key of `people` that is None is left out."""
    people = {"file": "rows.csv", "id": "id", "sex": "sex", "age": "age"} | dict(people)
    config = {
        "time": {"unit": unit, "cutoff": cutoff},
        "people": {key: value for key, value in people.items() if value is not None},
        "exams": exams or {},
        "outcomes": {name: one for name, one in ({"mi": MI, "death": DEATH} | outcomes).items() if one},
    }
    return {"rows": rows, "other": other}, config


def changed(**columns):
    return COHORT.with_columns(**columns)


def in_units(days, decimals=2):
    return COHORT.with_columns((col("fu", "tmi") / days).round(decimals))


def on_the_age_scale(entry, rows=COHORT, time="age_then"):
    death = DEATH | {"time": time}
    return setup(rows, unit="age", people={"age": None, "entry": entry}, mi=None, death=death)


def dated(rows=COHORT, other=None, exit="lost", cutoff=END, people=(), **outcomes):
    return setup(rows, other, cutoff=cutoff, people={"exit": exit} | dict(people), **(DATED | outcomes))


def first_events(**mi):
    return setup(mi={"time": "tmi"} | mi, death={"time": "tmi", "status": "first = 2"})


def start_stop(status):
    mi = {"time": "stop", "status": status}
    return setup(STRETCHES, exams={"time": "day", "stop": "stop"}, mi=mi, death=None)


def spelt(people, events, **keys):
    """The ids are prefixed, and every seventh event's otherwise."""
    odd = pl.when(pl.int_range(pl.len()) % 7 == 0).then(events).otherwise(people)
    return dated(changed(id=people), EVENTS.with_columns(id=odd), **IN_EVENTS, **keys)


def numbered_events(key):
    events = EVENTS.rename({"id": "patient_id"}).with_row_index("id", 1)
    return dated(other=events, **{name: one | {"id": key} for name, one in IN_EVENTS.items()})


def recorded(condition):
    return changed(mi_day=pl.when(condition).then("mi_day"))


def prefixed(prefix, width=4):
    return prefix + col("id").cast(pl.String).str.zfill(width)


YOUNG = COHORT.filter(col("age") < 54).with_columns(col("age", "age_then") - 15)
LAST_VISIT = pl.max_horizontal(pl.min_horizontal("fu", 2200), "mi_day", "death_day")
HEART_DEATH = {"time": "death_day", "where": "heart AND dead = 1"}
IN_HOSPITAL = VISITS.with_columns(day="year")

# For each mistake: the doubt, the mistaken setup, and the right ones that are most like it.
CASES = {
    "an ever-had flag as prevalent": (
        ("prevalent_marks_events", "mi"),
        setup(mi=MI | {"prevalent": "mi = 1 AND id > 20"}),
        setup(mi=MI | {"prevalent": "earlier = 1"}),
    ),
    "no event that is analysed": (
        ("no_events", "mi"),
        setup(mi=MI | {"prevalent": "mi = 1"}),
        setup(mi={"within": 15, "status": "mi = 1"}),
    ),
    "adults who enter at birth": (
        ("entry_at_birth", "people.entry"),
        on_the_age_scale(0),
        on_the_age_scale("age"),
        on_the_age_scale(0, changed(age_then=col("fu") / 60)),
    ),
    "follow-up as an age": (
        ("time_as_age", "death"),
        on_the_age_scale(0, in_units(YEAR), "fu"),
        on_the_age_scale(0, changed(age_at_follow_up=col("fu") / 60), "age_at_follow_up"),
    ),
    "an age as follow-up": (
        ("age_as_time", "time.unit"),
        setup(YOUNG, unit="years", mi=None, death=DEATH | {"time": "age_then"}),
        setup(YOUNG.with_columns(fu=col("fu") / 100), unit="years", mi=None),
    ),
    "an age at exit, by its name": (
        ("age_at_exit", "people.age"),
        setup(changed(AgeAtExit="age_then").head(8), people={"age": "AgeAtExit"}, mi=None),
        setup(changed(age_last_birthday="age"), people={"age": "age_last_birthday"}),
    ),
    "an age at exit, by its values": (
        ("age_at_exit", "people.age"),
        setup(changed(age="age_then")),
        setup(changed(age=pl.when(dead=0).then("age_then").otherwise("age"))),
    ),
    "one outcome in months": (
        ("time_units_differ", "mi"),
        setup(changed(tmi=(col("tmi") / 30.4).round(1))),
        setup(changed(tmi=col("tmi").clip(0, END // 12), mi=col("mi") * (col("tmi") <= END // 12))),
    ),
    "an exit in years": (
        ("time_units_differ", "people.exit"),
        setup(changed(left=(col("fu") / YEAR).round(2)), people={"exit": "left"}),
        setup(people={"exit": "fu"}),
    ),
    "exams in years": (
        ("time_units_differ", "exams.time"),
        setup(ATTENDED, exams={"time": "year"}),
        setup(ATTENDED, exams={"time": "day"}),
        setup(IN_HOSPITAL.filter(col("day") < col("fu")), exams={"time": "day"}),
    ),
    "exams in days": (
        ("time_units_differ", "exams.time"),
        setup(ATTENDED.with_columns(col("tmi") / 30.4), unit="months", exams={"time": "day"}, death=None),
        setup(ATTENDED, cutoff=500, exams={"time": "day"}, death=None),
    ),
    "months as weeks": (
        ("fractional_weeks", "time.unit"),
        setup(in_units(30.4, 1), unit="weeks"),
        setup(changed(fu=((col("fu") // 4 + 1) / 7).round(1)), unit="weeks", mi=None),
    ),
    "months as days": (
        ("short_follow_up", "death"),
        setup(in_units(30.4)),
        setup(changed(fu=col("fu") // 30 + 1), mi=None),
    ),
    "far too few deaths": (
        ("few_deaths", "death"),
        setup(in_units(7, 0).with_columns(col("fu") + 1), unit="months", mi=None, cutoff=500),
        setup(changed(dead=col("dead") * col("heart")), mi=None),
    ),
    "where in place of status": (
        ("censoring_ignored", "mi"),
        setup(cutoff=END, mi={"time": "tmi", "where": "mi = 1"}, death=None),
        setup(cutoff=END, mi={"time": "tmi", "where": "mi = 1"}),
        dated(other=EVENTS, **IN_EVENTS),
    ),
    "one cause of death, by where": (
        ("deaths_left_out", "death"),
        dated(death=HEART_DEATH),
        dated(heart_death=HEART_DEATH),
    ),
    "one cause of death, by status": (
        ("deaths_left_out", "death"),
        dated(death={"time": "death_day", "status": "heart AND dead = 1"}),
        setup(changed(death_time="fu"), death=DEATH | {"time": "death_time"}),
    ),
    "a flag on all of a person's rows": (
        ("status_on_all_rows", "mi"),
        start_stop("mi = 1"),
        start_stop("mi = 1 AND stop = tmi"),
    ),
    "ids in another case": (
        ("similar_id", "other.csv"),
        spelt(prefixed("A"), prefixed("a")),
        spelt(prefixed("A"), prefixed("B")),
    ),
    "ids with other padding": (("similar_id", "other.csv"), spelt(prefixed("A"), prefixed("A-", 6))),
    "ids with no prefix": (("similar_id", "other.csv"), spelt(prefixed("A"), prefixed(""))),
    "a row number as the id": (
        ("id_is_row_number", "other.csv"),
        numbered_events("id"),
        numbered_events("patient_id"),
        setup(other=changed(study_no=PEOPLE + 1 - col("id")), mi=MI | {"file": "other.csv"}),
    ),
    "a status that takes in deaths": (
        ("deaths_as_events", "mi"),
        first_events(status="first > 0"),
        first_events(status="first = 1"),
        first_events(status="first > 0", label="Infarction or death"),
        setup(cvd={"time": "tmi", "status": "mi = 1 OR dead = 1"}),
    ),
    "an event table with no where": (
        ("deaths_as_events", "mi"),
        dated(other=EVENTS, mi={"file": "other.csv", "time": "day"}, death=IN_EVENTS["death"]),
    ),
    "death at the time of the first event": (
        ("event_at_end", "mi"),
        setup(death=DEATH | {"time": "tmi"}),
        setup(heart={"time": "fu", "status": "heart AND dead = 1"}),
    ),
    "an event at the time of death": (("event_at_end", "mi"), setup(mi=MI | {"time": "fu"})),
    "an event at the end of the study": (
        ("event_at_end", "mi"),
        setup(mi=MI | {"time": "fu"}, death=None),
        setup(death=None),
    ),
    "a register that closes early": (
        ("events_stop_early", "mi"),
        dated(recorded(col("mi_day") < 2900)),
        dated(recorded(col("mi_day") < 2900), cutoff=2900),
        dated(changed(mi_day=(col("mi_day") ** 4 / END**3 / 2).ceil())),
    ),
    "a register that opens late": (
        ("events_start_late", "mi"),
        dated(recorded(col("mi_day") > 1200)),
        dated(
            recorded(col("mi_day") > 1200).filter(col("fu") > 1200),
            people={"entry": 1200, "age": None, "birth": {"expr": "-age * 365.25"}},
        ),
    ),
    "exits at the last visit or event": (
        ("exit_depends_on_event", "people.exit"),
        dated(changed(seen=LAST_VISIT), exit="seen"),
        dated(changed(seen=LAST_VISIT), exit="seen", cutoff=2200),
    ),
    "a cut-off that leaves almost nothing": (
        ("event_after_stop", "mi"),
        dated(cutoff=144),
        dated(cutoff=1000),
    ),
}


def written(study, files, config):
    for stem, rows in files.items():
        if rows is not None:
            rows.write_csv(study.path(stem))
    return study.write(config=yaml.safe_dump(config))


def assert_doubted(study, case, partitions):
    doubt, wrong, *_ = case
    assert doubt in written(study, *wrong).doubts()
    *_, (_, divided) = read_partitions(load_config(study.config), partitions, study.folder / "scratch")
    assert_frame_equal(divided["checks"], study.read()[1]["checks"])


def right_configs(cases):
    return [
        pytest.param(right, id=f"{name} {n}")
        for name, case in cases.items()
        for n, right in enumerate(case[2:])
    ]


@pytest.mark.parametrize("mistake", CASES)
def test_the_mistake_is_a_doubt_in_any_partitions(study, mistake):
    assert_doubted(study, CASES[mistake], partitions=3)


@pytest.mark.parametrize("right", right_configs(CASES))
def test_the_nearest_right_config_raises_none(study, right):
    assert written(study, *right).doubts() == {}


def test_people_who_enter_after_a_deliberate_cutoff_are_a_note(study):
    entered = pl.lit(date(2000, 1, 1)) + pl.duration(days=col("id") * 4)
    rows = changed(entered=entered, left=entered + pl.duration(days="fu"))
    cutoff = date(2000, 1, 1) + timedelta(days=1601)
    death = DEATH | {"time": "left"}
    written(
        study, *setup(rows, unit="dates", cutoff=cutoff, people={"entry": "entered"}, mi=None, death=death)
    )
    assert study.checks()["no_follow_up", "death"] == PEOPLE / 2
    assert study.doubts() == {}


def test_a_few_people_show_nothing(study):
    assert written(study, *setup(COHORT.head(20), mi=MI | {"time": "fu"})).doubts() == {}
