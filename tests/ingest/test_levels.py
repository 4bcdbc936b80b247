"""An oddity is a note while it is ordinary, and a doubt once it suggests a mistake in the config."""

import pytest

from cohortrisk.cohort.read import read_partitions
from cohortrisk.config.root import load_config
from tests.ingest.follow_up import one_file
from tests.ingest.studies import doubts

MI = "mi: {time: end, status: mi = 1}"


def forty(study, odd, count, unit="years"):
    """Forty people, of whom the first `count` have the `odd` cells: sex, age, exit, time and status."""
    cells = [odd if n < count else f"F,50,,{2 + n % 7},{n % 2}" for n in range(40)]
    rows = " ".join(["id,sex,age,left,end,mi", *(f"{n},{row}" for n, row in enumerate(cells))])
    return one_file(study, rows, unit=unit, people="age: age, exit: left", outcomes=MI)


@pytest.mark.parametrize(
    ("odd", "check", "subject", "few", "many"),
    [
        (",50,,5,0", "no_sex", "people", 4, 5),
        ("F,,,5,0", "no_age", "people", 4, 5),
        ("F,50,,5,", "unknown_status", "mi", 2, 3),
        ("F,50,,,1", "event_without_time", "mi", 1, 2),
        ("F,50,1,5,1", "event_after_stop", "mi", 2, 8),
        ("F,50,,0,0", "no_follow_up", "mi", 10, 11),
        ("F,50,,-2,1", "event_before_entry", "mi", 12, 30),
    ],
)
def test_a_share_decides_in_any_number_of_partitions(study, odd, check, subject, few, many):
    for count, expected in ((few, {}), (many, {(check, subject): many})):
        assert forty(study, odd, count).checks() == {(check, subject): count}
        *_, (_, tables) = read_partitions(load_config(study.config), 4, study.folder / "scratch")
        assert study.doubts() == doubts(tables) == expected


@pytest.mark.parametrize(
    ("unit", "longest", "doubted"),
    [
        ("days", 12, True),
        ("days", 41.7, True),
        ("days", 30, False),
        ("days", 200, False),
        ("months", 6, False),
    ],
)
def test_short_follow_up_is_a_doubt_only_if_the_unit_is_suspect(study, unit, longest, doubted):
    rows = f"id,sex,age,end,mi a,F,50,{longest},0 b,M,60,{longest - 2},1"
    one_file(study, rows, unit=unit, people="age: age", outcomes=MI)
    assert study.checks() == {("short_follow_up", "mi"): 2}
    assert bool(study.doubts()) == doubted


def test_a_cutoff_long_after_the_last_record(study):
    assert study.doubts() == {}
    study.edit("config", "cutoff: 10", "cutoff: 30")
    assert study.doubts() == {("late_cutoff", "mi"): 1, ("late_cutoff", "death"): 2}


def test_a_cutoff_after_years_that_should_have_held_events(study):
    rows = " ".join(["id,sex,age,end", *(f"{n},F,50,{1 + n % 10 if n < 100 else ''}" for n in range(300))])
    one_file(study, rows, unit="years, cutoff: 10.5", people="age: age", outcomes="mi: {time: end}")
    assert study.doubts() == {}
    assert study.edit("config", "10.5", "13").doubts() == {("late_cutoff", "mi"): 200}


def test_a_death_by_another_name_is_a_doubt_if_others_are_followed_past_it(study):
    assert study.edit("config", "  death:", "  died:").doubts() == {("not_named_death", "died"): 1}
    study.section("outcomes", "{died: {file: events.csv, time: year, where: event = 'death'}}")
    assert (study.checks()["not_named_death", "died"], study.doubts()) == (1, {})


def test_an_outcome_that_nobody_or_everybody_has(study):
    assert forty(study, "F,50,,5,0", 40).doubts() == {("no_events", "mi"): 40}
    assert forty(study, "F,50,,5,1", 40).doubts() == {("only_events", "mi"): 40}
