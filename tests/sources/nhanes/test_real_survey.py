"""The real files, against a plain join of them that was made by another program and keeps the raw codes."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
from polars.testing import assert_frame_equal
from scipy.stats import mannwhitneyu

from cohortrisk.config.root import load_config
from cohortrisk.models.population_build import Reference, build_model
from cohortrisk.models.registry import load_model
from cohortrisk.sources.nhanes.harmonise import harmonise


@pytest.fixture(scope="module")
def people(shared):
    return harmonise(shared / "data/nhanes")[0]


@pytest.fixture(scope="module")
def both(shared, people):
    raw = pd.read_csv(shared / "data/nhanes-merged-check.csv.gz").query("RIDSTATR == 2").sort_values("SEQN")
    return people.filter(pl.col("age") >= 30).to_pandas(), raw.reset_index(drop=True)


def choose(*cases):
    return np.select(cases[::2], cases[1::2], np.nan)


def answers(raw, *names):
    return raw[list(names)].where(raw[list(names)] < 7)


def days_a_year(raw, question):
    count = raw[f"{question}Q"].where(raw[f"{question}Q"] < 777)
    return count.where(count == 0, count * raw[f"{question}U"].map({1: 365 / 7, 2: 12, 3: 1}))


def alcohol(raw):
    days = days_a_year(raw, "ALQ120").mask(raw.ALQ110 == 2, 0)
    return (14 * raw.ALQ130.where(raw.ALQ130 < 99) * days / 365).mask(days == 0, 0)


def prior_cvd(raw):
    told = answers(raw, *(f"MCQ160{letter}" for letter in "BCDEF"))
    return choose((told == 1).any(axis=1), 1, (told == 2).all(axis=1), 0)


EXPECTED = {
    "id": lambda raw: raw.SEQN,
    "cycle": lambda raw: raw.cycle.str[:4].astype(int),
    "age": lambda raw: raw.RIDAGEYR,
    "survey_weight": lambda raw: raw.WTMEC2YR / 6,  # This copy of 1999-2000 has no four-year weight.
    "stratum": lambda raw: raw.SDMVSTRA,
    "cluster": lambda raw: 10 * raw.SDMVSTRA + raw.SDMVPSU,
    "death": lambda raw: raw.MORTSTAT,
    "follow_up_months": lambda raw: raw.PERMTH_EXM.clip(lower=0.5),
    "bmi": lambda raw: raw.BMXBMI,
    "sbp": lambda raw: raw.filter(like="BPXSY").replace(0, np.nan).mean(axis=1),
    "dbp": lambda raw: raw.filter(like="BPXDI").replace(0, np.nan).mean(axis=1),
    "total_cholesterol": lambda raw: raw.LBXTC,
    "hdl": lambda raw: raw.LBDHDD,
    "ldl": lambda raw: raw.LBDLDL.where(raw.WTSAF2YR > 0),
    "glucose": lambda raw: raw.LBXGLU.where(raw.WTSAF2YR > 0),
    "hba1c": lambda raw: raw.LBXGH,
    "diabetes": lambda raw: raw.DIQ010.map({1: 1, 2: 0, 3: 0}),
    "bp_treated": lambda raw: choose(
        raw.BPQ050A == 1, 1, (raw.filter(regex="BPQ0[245]0") == 2).any(axis=1), 0
    ),
    "smoker": lambda raw: raw.SMQ040.map({1: 1, 2: 1, 3: 0}).mask(raw.SMQ020 == 2, 0),
    "former_smoker": lambda raw: raw.SMQ040.map({1: 0, 2: 0, 3: 1}).mask(raw.SMQ020 == 2, 0),
    "alcohol": alcohol,
    "prior_cvd": prior_cvd,
    "omega3": lambda raw: (raw.DR1TP205 + raw.DR1TP226).where(raw.DR1DRSTZ == 1),
    "nuts": lambda raw: 16.9 * raw.NUTSEED.where(raw.DR1DRSTZ == 1),
}


@pytest.mark.parametrize("column", EXPECTED)
def test_a_column_equals_the_plain_join(both, column):
    ours, raw = both
    np.testing.assert_allclose(ours[column].astype(float), EXPECTED[column](raw), rtol=1e-7, atol=1e-7)


def test_text_columns_equal_the_plain_join(both):
    ours, raw = both
    assert ((ours.sex == "female") == (raw.RIAGENDR == 2)).all()
    assert ((ours.race == "black") == (raw.RIDRETH1 == 4)).all()
    assert ((ours.cause == "heart") == (raw.UCOD_LEADING == 1)).all()
    assert ((ours.cause == "stroke") == (raw.UCOD_LEADING == 5)).all()
    assert not (ours.activity[raw.leisure_met_min_30d > 0] == "inactive").any()


@pytest.mark.parametrize(("sex", "known"), [("male", 0.846), ("female", 0.863)])
def test_age_alone_gives_the_known_auc_and_lim_beats_it(people, sex, known):
    adults = people.filter(pl.col("age") >= 30, pl.col("cycle") <= 2003).drop_nulls("death")
    assert adults.height == 11_553
    adults = adults.filter(sex=sex)
    died = (adults["death"] == 1) & (adults["follow_up_months"] <= 120)

    def auc(score):
        return mannwhitneyu(score.filter(died), score.filter(~died))[0] / died.sum() / (~died).sum()

    assert auc(adults["age"]) == pytest.approx(known, abs=5e-4)
    assert auc(load_model("lim2015").risk(adults, 10)["risk"]) > auc(adults["age"])


def test_foods_have_the_published_means(people):
    """Micha et al. 2017, Table 1. The dietary weights that set the scale differ a little from the exam's."""
    adults = people.filter(pl.col("age") >= 25, cycle=2009).drop_nulls("fruit")
    for food, grams in {"fruit": 115, "vegetables": 182.5, "nuts": 11.7}.items():
        assert np.average(adults[food], weights=adults["survey_weight"]) == pytest.approx(grams, rel=0.03)


def test_the_preset_names_columns_that_exist(root, people):
    section = load_config(root / "config/nhanes.yaml").people
    assert {column.column for column in section.columns().values()} <= set(people.columns)


def test_the_shipped_us_chime_equals_a_rebuild(people, tmp_path):
    reference = Reference(people.filter(pl.col("cycle") >= 2003), "NHANES 2003-2010")
    folder = build_model("chime2008.us", tmp_path / "rebuilt", {}, reference).path.parent
    shipped = load_model("chime2008.us").path.parent
    # The smoothing never comes to rest, so another platform's last bits grow to its jitter.
    for name, tolerance in {"means.csv": 1e-9, "curves.csv": 1e-3}.items():
        assert_frame_equal(pl.read_csv(folder / name), pl.read_csv(shipped / name), rel_tol=tolerance)
