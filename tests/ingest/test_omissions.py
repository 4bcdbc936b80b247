"""What a config or an export leaves out is a doubt, and the nearest right config raises none."""

import polars as pl
import pyreadstat
import pytest

from tests.ingest.test_signs import (
    ATTENDED,
    COHORT,
    DATED,
    END,
    EVENTS,
    IN_EVENTS,
    MI,
    STRETCHES,
    YEAR,
    assert_doubted,
    changed,
    dated,
    right_configs,
    setup,
    written,
)

col = pl.col
SEEN = ATTENDED.select("id", "year", "day", sbp=110 + (col("id") * 7 + col("year")) % 53)
AT_VISITS = {"file": "other.csv", "time": "day", "measures": {"sbp": "sbp"}}
ADMISSIONS = pl.concat(
    [EVENTS, SEEN.filter(col("id") % 2 == 0).select("id", day=col("day") + 1, what=pl.lit("flu"))]
)
WITH_LOSSES = pl.concat([EVENTS, COHORT.select("id", day="lost", what=pl.lit("lost")).drop_nulls()])
BY_STATUS = {"file": "other.csv", "time": "day", "status": "what = 'mi'"}
ROWS = STRETCHES.with_columns(ends=(col("stop") == col("tmi")) & (col("mi") == 1))
BARE = COHORT.select("id", "sex", "age", "mi_day", "death_day", "lost")


def stretches(time, status="ends", stop="stop"):
    return setup(ROWS, exams={"time": "day", "stop": stop}, mi={"time": time, "status": status}, death=None)


def exported(rows):
    """A table of events with this many rows, spread over all the ids."""
    filler = COHORT.select("id", day=pl.lit(1, pl.Int64), what=pl.lit("flu")).reverse()
    return dated(other=pl.concat([EVENTS, filler, filler]).head(rows), **IN_EVENTS)


def yes_or_no(column, within, unit="months", **outcomes):
    months = col("fu") / YEAR * 12
    rows = changed(fu=months.clip(0, 40).round(1), dead=col("dead") * (months <= 40), **{column: col("mi")})
    return setup(rows, unit=unit, mi={"status": f"{column} = 1", "within": within}, **outcomes)


def long(*tests, names=("chol",)):
    measure = {"columns": list(names), "unit": "mg/dL"}
    exams = AT_VISITS | {
        "long": {"name": "test", "value": "value"},
        "measures": {"total_cholesterol": measure},
    }
    rows = [
        SEEN.filter(chosen).select("id", "day", test=pl.lit(name), value=col("sbp") + more)
        for name, chosen, more in tests
    ]
    return setup(other=pl.concat(rows), exams=exams)


def with_labs(delay, **join):
    labs = SEEN.with_columns(col("day") + pl.when(col("id") % 10 == 0).then(delay).otherwise(0))
    exams = {"time": "day", "join": {"file": "other.csv"} | join, "measures": {"sbp": "sbp"}}
    return setup(ATTENDED, labs, exams=exams)


def wide(visits, empty=()):
    columns = {}
    for visit in range(4):
        seen = (col("fu") > visit * 365) & (visit not in empty)
        columns[f"day_v{visit}"] = pl.when(seen).then(visit * 365)
        columns[f"sbp_v{visit}"] = pl.when(seen).then(110 + col("id") % 53)
    exams = {"wide": {"visits": visits}, "time": "day_{visit}", "measures": {"sbp": "sbp_{visit}"}}
    return setup(changed(**columns), exams=exams)


def chosen(where, **columns):
    return setup(other=SEEN.with_columns(**columns), exams=AT_VISITS | {"where": where})


def in_calendar_years(cutoff):
    rows = BARE.with_columns((col("mi_day", "death_day", "lost") / YEAR + 2004).round(3))
    return setup(rows, unit="calendar_years", cutoff=cutoff, people={"entry": 2004, "exit": "lost"}, **DATED)


AT_FIRST = pl.when(year=0).then(1)
EARLY, LATE, ALL = col("year") < 4, col("year") >= 4, col("year") >= 0
ODD = col("id") % 2 == 1
# The doubt, the mistake, and the right configs that are nearest to it.
CASES = {
    "the length of a row as its time": (
        ("time_outside_row", "mi"),
        stretches({"expr": "stop - day"}),
        stretches("stop"),
        stretches({"expr": "stop + 0"}),
        stretches("tmi", "mi = 1"),
    ),
    "censoring before most exams": (
        ("exam_after_censoring", "mi"),
        setup(changed(tmi=(col("tmi") - col("id")).clip(3) // 3), SEEN, exams=AT_VISITS, death=None),
        setup(other=SEEN, exams=AT_VISITS),
        setup(
            changed(tmi=col("tmi").clip(0, 2000), mi=col("mi") * (col("tmi") <= 2000)), SEEN, exams=AT_VISITS
        ),
    ),
    "status on a table of events": (
        ("other_events_censor", "mi"),
        dated(other=ADMISSIONS, mi=BY_STATUS),
        dated(other=ADMISSIONS, mi=IN_EVENTS["mi"]),
        dated(other=WITH_LOSSES, mi=BY_STATUS),
    ),
    "an export's limit": (
        ("file_cut_short", "other.csv"),
        exported(1000),
        exported(1001),
        setup(pl.concat([COHORT, changed(id=col("id") + 800)]).head(1000)),
    ),
    "no rows for the last ids": (
        ("last_ids_without_rows", "other.csv"),
        dated(other=EVENTS.filter(col("id") < 650), **IN_EVENTS),
        dated(other=EVENTS, **IN_EVENTS),
        dated(other=EVENTS.filter(col("id") < 650), people={"where": "id < 650"}, **IN_EVENTS),
    ),
    "losses that are not used": (
        ("unused_exit", "emigration_day"),
        dated(BARE.rename({"lost": "emigration_day"}), exit=None),
        dated(BARE.rename({"lost": "emigration_day"}), exit="emigration_day"),
        dated(BARE.with_columns(lost=col("lost").is_not_null().cast(pl.Int64) * 2), exit=None),
        dated(BARE.rename({"lost": "transferrin"}), exit=None),
        dated(BARE.drop("lost").with_columns(last_contact=col("id")), exit=None),
    ),
    "deaths that are not used": (
        ("unused_death", "death_day"),
        dated(BARE, death=None),
        dated(BARE),
        dated(BARE.rename({"death_day": "spouse_death_day"}), death=None),
        setup(death=None),
    ),
    "a span that the name contradicts": (
        ("within_not_years", "mi"),
        yes_or_no("mi_24m", 24),
        yes_or_no("mi_24m", 2),
        yes_or_no("mi12yr", 12, death=None),
        yes_or_no("t2d", 3),
    ),
    "a span longer than any follow-up": (("within_not_years", "mi"), yes_or_no("mi", 9), yes_or_no("mi", 3)),
    "a usual number of months": (
        ("within_not_years", "mi"),
        yes_or_no("mi", 12, death=None),
        yes_or_no("mi", 12, "years", death=None),
    ),
    "a test that is renamed": (
        ("similar_measurement", "total_cholesterol"),
        long(("chol", EARLY, 70), ("chol_total", LATE, 0)),
        long(("chol", EARLY, 70), ("chol_total", LATE, 70), names=["chol", "chol_total"]),
        long(("chol", ALL, 70), ("ldl_chol", ALL, 60)),
    ),
    "a test that some people have under another name": (
        ("similar_measurement", "total_cholesterol"),
        long(("chol", ODD, 70), ("tchol", ~ODD, 70)),
        long(("chol", ODD, 70), ("hdl_chol", ~ODD, -80)),
    ),
    "blood drawn days after the exam": (
        ("row_near_exam", "other.csv"),
        with_labs(2),
        with_labs(2, by="year"),
        with_labs(200),
    ),
    "visits as a range": (
        ("unlisted_visit", "exams.wide.visits"),
        wide(["v0", "v3"]),
        wide(["v0", "v1", "v2", "v3"]),
        wide(["v0", "v3"], empty=(1, 2)),
    ),
    "a baseline field that chooses exams": (
        ("undecided_where", "exams.where"),
        chosen("consent = 1", consent=AT_FIRST),
        chosen("COALESCE(consent = 1, false)", consent=AT_FIRST),
        chosen("baseline = 1", baseline=AT_FIRST),
        chosen("fasted = 1", fasted=pl.when(col("year") != 2).then(1)),
    ),
    "a cut-off at the start of the last year": (
        ("cutoff_starts_year", "time.cutoff"),
        in_calendar_years(2015),
        in_calendar_years(2015.0),
        in_calendar_years(2016),
        in_calendar_years(2010),
    ),
}


@pytest.mark.parametrize("mistake", CASES)
def test_the_mistake_is_a_doubt_in_any_partitions(study, mistake):
    assert_doubted(study, CASES[mistake], partitions=7)


@pytest.mark.parametrize("right", right_configs(CASES))
def test_the_nearest_right_config_raises_none(study, right):
    assert written(study, *right).doubts() == {}


def messages(study, check):
    return study.read()[1]["checks"].filter(check=check)["message"].to_list()


def test_time_zero_for_everybody_without_an_event_is_named(study):
    rows = changed(tmi=col("tmi") * col("mi"))
    (message,) = messages(written(study, *setup(rows)), "no_follow_up")
    assert "all have time 0" in message
    remedy = MI | {"time": {"expr": "CASE WHEN mi = 1 THEN tmi ELSE fu END"}}
    assert written(study, *setup(rows, mi=remedy)).doubts() == {}


def test_the_commonest_unused_names_are_listed(study):
    written(study, *long(("chol", ALL, 70), ("alt", LATE, 0), ("urea", ALL, 0)))
    (message,) = messages(study, "unused_measurement")
    assert message.endswith("The commonest: 'urea', 'alt'.")


def test_a_stata_file_keeps_the_columns_that_are_screened(study):
    files, config = wide(["v0", "v3"])
    rows = (
        files["rows"].drop("heart").rename({"lost": "q17"}).with_columns(pl.exclude("sex").cast(pl.Float64))
    )
    labels = {"q17": "Days to loss to follow-up"}
    pyreadstat.write_dta(rows, str(study.folder / "rows.dta"), column_labels=labels)
    config["people"]["file"] = "rows.dta"
    config |= {"time": {"unit": "days", "cutoff": END}, "outcomes": DATED}
    assert written(study, {}, config).doubts().keys() == {
        ("unused_exit", "q17"),
        ("unlisted_visit", "exams.wide.visits"),
    }


def test_check_says_that_a_whole_year_is_its_start(study, printed):
    text = printed("check", written(study, *in_calendar_years(2015)).config)
    assert "the cut-off, the start of 2015" in " ".join(text.split())


def test_check_quotes_the_rows_of_an_unused_column(study, printed):
    assert ", lost is '" in printed("check", written(study, *dated(BARE, exit=None)).config)


def test_a_column_of_a_joined_file_is_pointed_to(study):
    rows, deaths = BARE.drop("death_day"), BARE.select("id", "death_day").drop_nulls()
    people = {"join": {"file": "other.csv"}}
    message = written(study, *dated(rows, deaths, people=people | {"where": "death_day > 0"})).error()
    assert message.count("It is in other.csv, under people.join.") == 2
    assert "give it `file: other.csv`" in message
    death = {"file": "other.csv", "time": "death_day"}
    assert written(study, *dated(rows, deaths, people=people, death=death)).doubts() == {}
