import numpy as np
import polars as pl
import pytest

from cohortrisk.models.registry import load_model
from cohortrisk.sources.simulation.event_times import weibull_times
from cohortrisk.sources.simulation.records import CUTOFF, simulated_blocks


@pytest.fixture(scope="module")
def records():
    return next(simulated_blocks(20_000, seed=3))


def test_the_seed_fixes_the_cohort():
    first, again, other = (next(simulated_blocks(200, seed))["exams"] for seed in (1, 1, 2))
    assert first.equals(again)
    assert not first.equals(other)


def test_blocks_hold_different_people(monkeypatch):
    monkeypatch.setattr("cohortrisk.sources.simulation.records.BLOCK", 100)
    people = pl.concat(block["people"] for block in simulated_blocks(250, 1))
    assert people["id"].to_list() == list(range(1, 251))
    assert not people["birth"][:100].equals(people["birth"][100:200])


def test_it_has_the_features_of_a_real_cohort(records):
    people, exams, events = records.values()
    gaps = exams.select(pl.col("date").diff().over("id").dt.total_days() / 365.25).to_series().drop_nulls()
    assert gaps.min() > 0
    assert 1.95 < gaps.median() < 2.1
    assert 0.05 < (gaps > 3).mean() < 0.2
    assert 0.01 < exams["hdl"].is_null().mean() < 0.05
    assert 0.05 < people["moved"].is_not_null().mean() < 0.25
    assert 0.7 < exams.select(pl.corr("sbp", pl.col("sbp").shift().over("id"))).item() < 0.98
    assert set(events["event"]) == {"chd", "stroke", "hypertension", "death"}


def test_nothing_is_recorded_after_observation_ends(records):
    people, exams, events = records.values()
    ends = people.join(events.filter(event="death"), on="id", how="left").select(
        "id", end=pl.min_horizontal("moved", "date", pl.lit(CUTOFF))
    )
    for frame in (exams, events):
        assert frame.join(ends, on="id").filter(pl.col("date") > pl.col("end")).is_empty()


def test_event_times_follow_the_equation():
    """Anderson's Table III gives this man a ten-year risk of 27.4%."""
    man = {
        "sex": "male",
        "age": 65,
        "sbp": 160,
        "total_cholesterol": 240,
        "hdl": 38,
        "smoker": 0,
        "diabetes": 0,
        "lvh": 0,
    }
    men = pl.DataFrame(man)[np.zeros(200_000, dtype=int)]
    years = weibull_times(np.random.default_rng(1), "anderson1991.chd.sbp", men)
    assert np.mean(years <= 10) == pytest.approx(0.274, abs=0.004)
    assert np.mean(years <= 4) == pytest.approx(
        load_model("anderson1991.chd.sbp").risk(men[:1], 4)["risk"][0], abs=0.003
    )


def test_simulate_never_replaces_an_edited_config(command, tmp_path):
    command("simulate", "--people", 10, "--out", tmp_path)
    command("simulate", "--people", 20, "--out", tmp_path)
    assert pl.read_csv(tmp_path / "synthetic_people.csv").height == 20
    with (tmp_path / "config.yaml").open("a") as config:
        config.write("partitions: 2\n")
    assert "another --out" in command("simulate", "--out", tmp_path, status=2).stderr
