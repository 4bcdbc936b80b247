"""Cohorts with counts that are set here, and a reader who solves for the hidden ones."""

from itertools import product

import numpy as np
import polars as pl
import pytest
from scipy.optimize import linprog

from cohortrisk.disclosure import suppress
from cohortrisk.disclosure.rows import HIDDEN
from cohortrisk.report.outline import outline
from cohortrisk.results import published
from tests.analyses.association.studies import invented_config, reported

SEXES = {"F": "female", "M": "male"}


def study(folder, cells, changers=0, **keys):
    """`cells` have people and events by sex and job. `changers` have the job b at a second exam."""
    rng = np.random.default_rng(1)
    people = [(sex, job, k < events) for (sex, job), (size, events) in cells.items() for k in range(size)]
    frame = pl.DataFrame(people, ["sex", "job", "event"], orient="row").with_row_index("id")
    frame = frame.with_columns(
        pl.col("event").cast(int),
        age=50,
        time=0,
        end=rng.uniform(2, 10, frame.height),
        x=rng.normal(50, 10, frame.height),
    )
    later = frame.filter(job="a", event=0).head(changers).with_columns(time=1, job=pl.lit("b"))
    pl.concat([frame, later]).write_csv(folder / "people.csv")
    config = {
        "time": {"unit": "years"},
        "people": {"file": str(folder / "people.csv"), "id": "id", "sex": "sex", "age": "age"},
        "exams": {"time": "time", "measures": {"job": "job", "x": "x"}},
        "outcomes": {"chd": {"time": "end", "status": "event = 1"}},
    }
    config, tables = reported(config, {"a": {"outcome": "chd", "exposure": "job"} | keys})
    hidden = suppress(tables, 5)
    assert {name: frame.schema for name, frame in hidden.items()} == {n: f.schema for n, f in tables.items()}
    outline(config, hidden, {})
    return hidden


def both(**jobs):
    return {(sex, job): counts for job, counts in jobs.items() for sex in SEXES}


def own(tables):
    return {name: frame for name, frame in published(tables).items() if name.startswith(("assoc", "attrib"))}


def test_tables_with_no_small_count_survive_whole():
    shared = {"outcome": "chd", "adjust": ["age", "site"], "by": ["sex"]}
    exposures = ["smoker", "x", {"measure": "x", "quantiles": 3}]
    entries = {f"a{k}": shared | {"exposure": one, "impute": 2} for k, one in enumerate(exposures)}
    entries["updated"] = shared | {"exposure": exposures[2], "follow": "updated"}
    _, tables = reported(invented_config(), entries)
    hidden = own(suppress(tables, 3))
    assert all(hidden[name].equals(frame) for name, frame in own(tables).items())


@pytest.mark.parametrize("seed", range(6))
def test_no_hidden_count_of_events_follows_from_those_shown(tmp_path, seed):
    events = np.random.default_rng(seed).choice([0, 2, 4, 9, 15, 22, 30], (2, 4))
    cells = {
        (sex, job): (60, events[s, j]) for (s, sex), (j, job) in product(enumerate(SEXES), enumerate("abcd"))
    }
    tables = study(tmp_path, cells, by=["sex"], adjust=["x"])
    known, unknown = [], []
    for name in ("associations", "association_rates"):
        for group, level, count in tables[name].select("group", "level", "events").rows():
            members = np.array(
                [group in ("all", SEXES[sex]) and level in (None, job) for sex, job in cells], float
            )
            (unknown if count is None else known).append((members, count))
    assert not [count for _, count in known if 0 < count < 5]
    assert events.sum() in [count for _, count in known]
    assert bool(unknown) == np.isin(events, [2, 4]).any()
    sums = {"A_eq": [members for members, _ in known], "b_eq": [count for _, count in known]}
    for members in (members for members, _ in unknown if members @ events.ravel()):
        assert -linprog(-members, **sums).fun - linprog(members, **sums).fun >= 1


def test_a_hidden_level_takes_its_ratio_rate_and_tests_with_it(tmp_path):
    tables = study(tmp_path, both(a=(90, 10), b=(50, 20), c=(40, 15), d=(30, 1)), adjust=["x"])
    ratios, terms, tests = (tables[n] for n in ("associations", "association_terms", "association_tests"))
    assert set(ratios.filter(pl.col("se").is_not_null())["level"]) == {"b"}
    assert set(ratios.filter(note=HIDDEN)["level"]) == {
        "c",
        "d",
    }  # Not the reference, which has fewer events.
    assert set(terms.drop_nulls("se")["term"]) == {"job: b", "x"}
    assert tables["association_rates"].drop_nulls("rate")["level"].to_list() == [None, "a", "b"]
    assert set(tests.drop_nulls("df")["subject"]) == {"x"}
    assert tables["attributable_fractions"]["fraction"].count() == 0


def test_a_hidden_reference_hides_every_ratio_but_not_the_other_counts(tmp_path):
    tables = study(tmp_path, both(a=(90, 1), b=(50, 20), c=(40, 15)))
    assert tables["associations"].select("events", "ratio").rows() == [(None, None), (40, None), (None, None)]
    assert tables["association_terms"]["se"].count() == 0


def test_yes_or_no_keeps_its_total_and_loses_its_ratio(tmp_path):
    cells = {("F", "a"): (80, 3), ("M", "a"): (80, 30)}
    tables = study(tmp_path, cells, exposure="female")
    assert tables["associations"].select("people", "events", "se").rows() == [(160, 33, None)]
    assert tables["association_rates"]["events"].to_list() == [33, None, None]


def test_no_note_says_that_a_hidden_level_has_no_events(tmp_path):
    tables = study(tmp_path, both(a=(90, 20), b=(50, 20), c=(1, 0)))
    notes = {note for frame in own(tables).values() if "note" in frame for note in frame["note"]}
    assert notes == {None, "Reference.", HIDDEN}


def test_an_amount_keeps_its_ratio_where_counts_are_hidden_only_for_another_group(tmp_path):
    tables = study(tmp_path, both(a=(90, 20), b=(50, 20), c=(30, 1)), exposure="x", by=["job"])
    rows = tables["associations"].select("events", pl.col("ratio").is_not_null()).rows()
    assert rows == [(82, True), (40, True), (None, True), (None, False)]
    assert tables["association_tests"].filter(test="interaction")["note"].item() == HIDDEN


@pytest.mark.parametrize(("reference", "shown"), [("a", {"x", "job = 'b'"}), ("c", {"x"})])
def test_a_term_goes_with_its_level_or_its_reference(tmp_path, reference, shown):
    cells, adjust = both(a=(90, 20), b=(50, 20), c=(30, 1)), {"full": [f"category(job, '{reference}')"]}
    assert (
        set(study(tmp_path, cells, exposure="x", adjust=adjust)["association_terms"].drop_nulls("se")["term"])
        == shown
    )


@pytest.mark.parametrize(
    "keys", [{}, {"exposure": "x", "adjust": ["job"]}, {"exposure": "x", "by": ["job"]}, {"adjust": ["job"]}]
)
def test_a_rare_value_is_not_named(tmp_path, keys):
    tables = study(tmp_path, both(a=(90, 20), b=(50, 20), astronaut=(1, 0)), **keys)
    text = "".join(
        frame.write_csv() for frame in [*own(tables).values(), tables["cautions"].select("message")]
    )
    assert "(hidden 1)" in text
    assert "astronaut" not in text


@pytest.mark.parametrize(("changers", "people"), [(2, [280, None, None]), (20, [280, 180, 120])])
def test_updated_values_do_not_tell_that_few_changed_level(tmp_path, changers, people):
    rates = study(tmp_path, both(a=(90, 20), b=(50, 20)), changers, follow="updated")["association_rates"]
    assert rates.select("people", "events").to_dict(as_series=False) == {
        "people": people,
        "events": [80, 40, 40],
    }


@pytest.mark.parametrize("form", [{"quantiles": 2}, {"per": "sd"}, {"spline": 3}])
def test_few_events_in_all_leave_no_number(tmp_path, form):
    tables = study(tmp_path, both(a=(20, 2)), exposure={"measure": "x"} | form, by=["sex"])
    assert not [c.name for frame in own(tables).values() for c in frame if c.dtype.is_numeric() and c.count()]
    assert tables["_exposures"]["_knots"].item() is None


def test_a_curve_of_few_people_stops_at_the_outer_knots(tmp_path):
    tables = study(tmp_path, both(a=(40, 20)), exposure={"measure": "x", "spline": 3})
    first, _, last = tables["_exposures"]["_knots"].item()
    values = tables["association_curves"]["value"]
    assert first <= values.min() < first + 1
    assert last - 1 < values.max() <= last
