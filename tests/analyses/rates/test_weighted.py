from dataclasses import replace

import polars as pl
import pytest
from polars.testing import assert_frame_equal

import cohortrisk
from tests.analyses.rates.cohorts import one_man
from tests.analyses.rates.studies import NATIONAL, SINCE

KEYS = {"classify": {"x": {"measure": "x"}, "since": SINCE}, "reference_rates": {"death": NATIONAL}}
ESTIMATES = {
    "rates": "rate",
    "rate_contrasts": "difference ratio",
    "standardised_rates": "crude_rate rate",
    "rate_ratios": "ratio trend_ratio",
    "smr": "ratio",
}


def with_people(cohort, **columns):
    return replace(cohort, people=cohort.people.with_columns(**columns))


def test_weights_are_used_only_when_asked_for(dated, surveyed):
    plain, ignored = (cohortrisk.rates(cohort, **KEYS).tables for cohort in (dated, surveyed))
    assert all(plain[name].equals(ignored[name]) for name in ESTIMATES)
    assert "rates.weighted: true" in ignored["cautions"]["message"][0]
    with pytest.raises(cohortrisk.InputError, match="the cohort has no weights"):
        cohortrisk.rates(dated, weighted=True)


def test_equal_weights_give_the_unweighted_rows_and_estimates(dated):
    keys = KEYS | {"standard": "who2000"}
    plain = cohortrisk.rates(dated, **keys).tables
    weighted = cohortrisk.rates(with_people(dated, survey_weight=2500.0), weighted=True, **keys).tables
    for name, columns in ESTIMATES.items():
        chosen = pl.exclude(pl.Float64), pl.col(columns.split()), pl.col("^person_years$")
        found, expected = (one[name].select(*chosen).drop("note") for one in (weighted, plain))
        assert_frame_equal(found, expected, rel_tol=1e-7)


def test_people_outside_the_design_are_left_out_and_counted(surveyed):
    person = pl.col("person")
    cohort = with_people(
        surveyed,
        survey_weight=pl.when(person >= 10).then("survey_weight").when(person >= 4).then(0.0),
        cluster=pl.when(person >= 13).then("cluster"),
    )
    tables = cohortrisk.rates(cohort, weighted=True, age_classes=[]).tables
    left_out = tables["flow"].filter(pl.col("excluded") > 0)["step", "excluded"].rows()
    assert left_out == [("No weight, or a weight of 0", 10), ("No cluster", 3)]
    assert tables["rates"].filter(convention="exact")["people"].sum() == 387


def test_what_has_no_interval_says_why(surveyed):
    lonely = with_people(surveyed, stratum=pl.lit("a"), cluster=pl.lit("b"))
    for cohort in (surveyed, lonely):
        tables = cohortrisk.rates(cohort, weighted=True, **KEYS).tables
        for name in ESTIMATES:
            rows = tables[name].filter(pl.col("ci_low").is_null())
            rows = rows.filter(pl.col("ratio").ne_missing(1)) if name == "rate_ratios" else rows
            assert rows["note"].null_count() == 0
            assert cohort is surveyed or tables[name]["ci_low"].count() == 0


def test_an_outcome_with_nobody_at_risk_gives_empty_tables(tmp_path):
    (tmp_path / "r.csv").write_text("sex,age_low,rate\nM,0,0.2\n")
    keys = KEYS | {"reference_rates": {"mi": tmp_path / "r.csv"}, "standard": "us2000", "weighted": True}
    tables = cohortrisk.rates(with_people(one_man([0], mi=-1, cutoff=5), survey_weight=1.0), **keys).tables
    assert tables["smr"].is_empty()
    assert set(tables["rates"]["outcome"]) == {"death"}
