"""coxph, cox.zph, tmerge, svycoxph, glm, svyglm, svyratio, crr and rcspline.eval. See reference/."""

from functools import cache

import polars as pl
import pytest
import yaml

import cohortrisk
from tests.analyses.association.studies import CASES, HERE, SURVEY, invented

EXPECTED = pl.read_csv(HERE / "reference/expected.csv", schema_overrides={"subject": pl.String})


@cache
def public(root, shared, name):
    if name != "framingham":
        return cohortrisk.read_cohort(shared / "data/cohorts" / name / "config.yaml")[0]
    preset = (root / "config/framingham.yaml").read_text().replace("../data", str(shared / "data"))
    return cohortrisk.read_cohort(yaml.safe_load(preset))[0]


def ours(tables, adjustment, group, quantity, subject):
    model = {"adjustment": adjustment, "group": group}
    match quantity:
        case "log_ratio" | "se":
            return tables["association_terms"].filter(**model, term=subject)[quantity]
        case "people" | "events" | "person_years":
            return tables["associations"].filter(pl.col("level").fill_null("") == subject, **model)[quantity]
        case "rate" | "rate_high":
            rows = tables["association_rates"].filter(group=group, level=subject)
            return rows["rate" if quantity == "rate" else "ci_high"]
        case "curve" | "curve_low":
            rows = tables["association_curves"].filter(**model, value=float(subject))
            return rows["ratio" if quantity == "curve" else "ci_low"]
        case "fraction":
            return tables["attributable_fractions"].filter(**model)["fraction"]
    return tables["association_tests"].filter(adjustment=adjustment, test=quantity, subject=subject)["chi2"]


@pytest.mark.parametrize(("cohort", "case"), [(cohort, case) for cohort in CASES for case in CASES[cohort]])
def test_agrees_with_r(request, root, cohort, case):
    designs = {"invented": SURVEY, "weights_only": {"weight": "weight"}}
    data = (
        invented(**designs[cohort])
        if cohort in designs
        else public(root, request.getfixturevalue("shared"), cohort)
    )
    tables = cohortrisk.associate(data, **{"outcome": "chd"} | CASES[cohort][case]).tables
    expected = {tuple(key): value for _, *key, value in EXPECTED.filter(case=case).rows()}
    assert expected
    assert {key: ours(tables, *key).item() for key in expected} == pytest.approx(expected, rel=1e-6)
