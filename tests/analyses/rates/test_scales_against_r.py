"""Time scales, SMRs and weighted rates against pyears, popEpi's sir and the survey package."""

from functools import cache
from math import log

import polars as pl
import pytest
from scipy.stats import t

import cohortrisk
from cohortrisk.analyses.rates.config import Rates
from tests.analyses.rates import studies

VALUES = pl.read_csv(studies.REFERENCE / "scales_values.csv", infer_schema_length=None)
AGES = ["<60", "60+"]


@pytest.fixture(scope="module")
def run(request, tmp_path_factory):
    @cache
    def tables(name, design=None):
        if name == "invented":
            config = studies.invented(**studies.DESIGNS.get(design, {}))
        else:
            config = getattr(studies, name)(request.getfixturevalue("shared"))
        classify, file = {"x": {"measure": "x"}, "since": studies.SINCE}, studies.NATIONAL
        if name == "framingham":
            file = studies.national(tmp_path_factory.mktemp("rates"), studies.any_year)
        elif not design:
            period = studies.PERIOD | ({"breaks": [1975, 1980]} if name == "whitehall" else {})
            classify |= {"period": period, "both": period | {"by": "since"}}
        keys = {"age_classes": [60], "classify": classify, "reference_rates": {"death": file}}
        cohort, _ = cohortrisk.read_cohort(config)
        return cohortrisk.rates(cohort, **keys, weighted=bool(design)).tables, Rates(**keys)

    return tables


def from_r(cohort, what, *start):
    rows = VALUES.filter(cohort=cohort, what=what).drop("cohort", "what").rows()
    found = [(key.split("|"), [v for v in values if v is not None]) for key, *values in rows]
    found = [(key[len(start) :], values) for key, values in found if tuple(key[: len(start)]) == start]
    assert found
    return found


def label(rates, name, position):
    if name == "all":
        return name
    return position if name == "x" else rates.labels(name)[int(position)]


def one(table, columns, **where):
    (row,) = table.filter(**where).select(columns.split()).rows()
    return row


def close(values):
    return pytest.approx(values, rel=1e-6)


COHORTS = pytest.mark.parametrize("cohort", ["invented", "whitehall", "framingham"])
SURVEYS = pytest.mark.parametrize(
    ("cohort", "design"), [*(("invented", design) for design in studies.DESIGNS), ("framingham", "clusters")]
)


@COHORTS
@pytest.mark.parametrize(
    ("what", "convention", "columns"),
    [("pyears", "exact", "events person_years"), ("kahn", "kahn", "events person_years variance")],
)
def test_cells_over_time(run, cohort, what, convention, columns):
    tables, rates = run(cohort)
    expected = from_r(cohort, what)
    cells = tables["rates"].filter(convention=convention)
    assert cells.filter(pl.col("classification").is_in({key[0] for key, _ in expected})).height == len(
        expected
    )
    for (name, category, sex, age), values in expected:
        where = {"classification": name, "category": label(rates, name, category), "sex": sex}
        assert one(cells, columns, **where, age_class=AGES[int(age)]) == close(values)


@COHORTS
def test_adjusted_ratios_over_time(run, cohort):
    tables, rates = run(cohort)
    for (convention, category), values in from_r(cohort, "ratio"):
        where = {
            "convention": convention,
            "classification": "since",
            "category": label(rates, "since", category),
        }
        assert one(tables["rate_ratios"], "ratio ci_low ci_high", **where) == close(values)


@COHORTS
@pytest.mark.parametrize(
    ("what", "columns"),
    [("smr", "observed expected ci_low ci_high"), ("uncovered", "uncovered_events uncovered_person_years")],
)
def test_smr(run, cohort, what, columns):
    tables, rates = run(cohort)
    for (name, category, sex), values in from_r(cohort, what):
        where = {"classification": name, "category": label(rates, name, category), "sex": sex}
        assert one(tables["smr"], columns, **where) == close(values)
    assert tables["smr"]["ratio"].to_list() == close(
        tables["smr"].select(pl.col("observed") / pl.col("expected")).to_series().fill_nan(None).to_list()
    )


@SURVEYS
def test_weighted_rates_and_contrasts(run, cohort, design):
    tables, _ = run(cohort, design)
    for what, name in (("rate", "rates"), ("contrast", "rate_contrasts")):
        for (convention, x, sex, age), values in from_r(cohort, what, design):
            where = {"convention": convention, "classification": "x", "category": x, "sex": sex}
            row = tables[name].filter(**where, age_class=AGES[int(age)]).row(0, named=True)
            if what == "rate":
                assert [row[column] for column in ("rate", "variance", "ci_low", "ci_high")] == close(values)
            else:
                critical = (row["ci_high"] - row["difference"]) / row["se"]
                log_se = log(row["ratio_ci_high"] / row["ratio"]) / critical
                assert [row["difference"], row["se"], row["covariance"], log_se] == close(values)


@SURVEYS
def test_weighted_standardised_rates_and_smrs(run, cohort, design):
    tables, _ = run(cohort, design)
    where = {"classification": "x", "sex": "all"}
    for (convention, x), values in from_r(cohort, "standardised", design):
        found = one(tables["standardised_rates"], "rate se", **where, convention=convention, category=x)
        assert found == close(values)
    for (x,), values in from_r(cohort, "weighted smr", design):
        assert one(tables["smr"], "ratio ci_low ci_high", **where, category=x) == close(values)


@SURVEYS
def test_weighted_adjusted_ratios(run, cohort, design):
    tables, _ = run(cohort, design)
    df = {"weights": float("inf"), "strata": 400 - 5, "clusters": 30 - 5 if cohort == "invented" else 55 - 5}
    for (convention, x), (estimate, se) in from_r(cohort, "adjusted", design):
        columns, category = ("trend_ratio trend_ci_high", "0") if x == "trend" else ("ratio ci_high", x)
        where = {"convention": convention, "classification": "x", "category": category}
        ratio, high = one(tables["rate_ratios"], columns, **where)
        assert [log(ratio), log(high / ratio) / t.ppf(0.975, df[design])] == close([estimate, se])
