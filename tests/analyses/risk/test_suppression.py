"""What a reader can work out from the tables of risks under `min_count`."""

from itertools import combinations

import polars as pl
import pytest

from cohortrisk.analyses.in_memory import entry_of, outputs_of
from cohortrisk.disclosure import suppress
from cohortrisk.results import published, stack
from tests.analyses.risk.cohorts import cohort_of, drawn

LEAST = 5
COUNTS = ["at_risk", "events", "deaths"]


def shown(people, *entries, least=LEAST):
    cohort = cohort_of(people)
    entries = [entry_of("risk", f"r{k}", {"outcome": "mi", **keys}) for k, keys in enumerate(entries)]
    tables = stack(outputs_of(cohort, entry)[0].tables for entry in entries)
    return published(suppress(tables, least))


def readers_curves(tables):
    """The counts of each group in both tables, and what each entry of `by` leaves of everyone's."""
    rows = pl.concat([tables["cumulative_risks"], tables["risk_curves"]]).drop_nulls("events")
    yield from rows.partition_by("group", "from_age")
    place = ["name", "risk_type", "from_age", "time"]
    rows = rows.unique([*place, "by", "group"])
    for groups in rows.drop_nulls("by").partition_by("name", "by"):
        parts = groups.group_by(place).agg(
            pl.when(~pl.col(name).has_nulls()).then(pl.sum(name)).alias(f"{name}_parts") for name in COUNTS
        )
        both = rows.filter(group="all").join(parts, on=place, nulls_equal=True)
        rest = both.with_columns(pl.col(name) - pl.col(f"{name}_parts") for name in COUNTS)
        yield from rest.partition_by("from_age")


def derived_counts(tables):
    for curve in readers_curves(tables):
        points = curve.select(COUNTS).unique().rows()
        yield from (count for point in points for count in point if count is not None)
        for (risk_1, events_1, deaths_1), (risk_2, events_2, deaths_2) in combinations(points, 2):
            events, deaths = events_2 - events_1, deaths_2 - deaths_1
            yield from (events, deaths)
            if None not in (risk_1, risk_2):
                yield from (risk_1 - risk_2 - gone for gone in (0, events, events + deaths))
    for spans in tables["risk_curves"].partition_by("name", "by", "group", "risk_type", "time"):
        for name in ("events", "deaths"):  # Those between two starting ages.
            yield from (a - b for a, b in combinations(spans[name], 2))


def small_counts(tables):
    return [count for count in derived_counts(tables) if 0 < abs(count) < LEAST]


ENTRIES = {
    "groups": [{"by": ["arm", "sex"], "times": [1, 5, 5.2, 10, 24]}],
    "ages": [{"by": ["arm", "sex"], "time_scale": "age", "from_ages": [45, 45.5, 55], "times": [60, 70]}],
    "two entries": [{"by": "sex", "times": [5, 10]}, {"by": "sex", "times": [5.1, 9.9]}],
}


@pytest.mark.parametrize("entries", ENTRIES.values(), ids=ENTRIES)
@pytest.mark.parametrize(("seed", "size", "steps"), [(1, 150, None), (2, 400, 1), (3, 900, 12)])
def test_no_small_count_can_be_worked_out(entries, seed, size, steps):
    people = drawn(seed, size, (0.5, 0.3, 0.19, 0.01), steps)
    assert small_counts(shown(people, *entries, least=1))
    tables = shown(people, *entries)
    assert small_counts(tables) == []
    assert tables["cumulative_risks"]["risk"].count() > 0


def test_a_small_group_takes_the_next_smallest_with_it_and_no_more():
    people = drawn(4, 3000, (0.5, 0.3, 0.2)).with_columns(
        arm=pl.when(pl.int_range(pl.len()) >= 3).then("arm")
    )
    tables = shown(people, {"by": "arm", "times": [5, 10]})
    risks = tables["cumulative_risks"]
    assert set(risks.filter(pl.col("risk").is_null())["group"]) == {"arm = 2", "arm is missing"}
    assert set(tables["risk_curves"]["group"]) == {"all", "arm = 0", "arm = 1"}
    assert risks["time"].null_count() == 0


def test_a_few_censored_hide_the_number_at_risk_and_not_the_risk():
    people = {"time": [1] * 2 + [2] * 20 + [9] * 50, "status": [0] * 2 + [1] * 20 + [0] * 50}
    row = shown(people, {"times": 5})["cumulative_risks"].row(0, named=True)
    assert (row["at_risk"], row["events"], row["risk"]) == (None, 20, pytest.approx(20 / 70))


def test_a_test_of_a_group_with_few_events_is_hidden_and_so_is_the_longest_follow_up():
    people = {
        "time": [2] * 22 + [7.25] * 40,
        "status": [1] * 22 + [0] * 40,
        "arm": [0] * 20 + [1] * 22 + [0] * 20,
    }
    tables = shown(people, {"by": "arm", "times": [5, 8]})
    assert tables["risk_tests"]["chi2"].is_null().all()
    assert tables["cumulative_risks"]["note"][1] == "Nobody is followed this far (follow-up ends at *)."
