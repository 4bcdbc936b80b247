"""What R has no function for: known truths, recovered with the stated uncertainty."""

import numpy as np
import pytest

import cohortrisk
from cohortrisk.analyses.association.config import Association
from cohortrisk.analyses.association.exposure import Coding
from cohortrisk.analyses.association.matrix import Matrix
from cohortrisk.analyses.association.model import model_of
from cohortrisk.analyses.baseline.terms import plain_term
from cohortrisk.stats.sampling import Design
from cohortrisk.stats.survival_data import SurvivalData
from cohortrisk.stats.wald import chi_square_p
from tests.analyses.cohorts import build

LEVELS = Coding("x", "categories", labels=("a", "b", "c"))
KEYS = Association(outcome="mi", exposure="x")


def confounded(random, size, weighted=False):
    """Levels b and c multiply the hazard by 1.5 and 2.5. Gives the expected cases with and without that."""
    z = random.normal(size=size)
    level = np.digitize(z + random.normal(size=size), [0, 1.2])
    unexposed = 0.004 * np.exp(0.4 * z)
    hazard = unexposed * np.array([1, 1.5, 2.5])[level]
    time = random.exponential(1 / hazard)
    stop, weight = np.minimum(time, 10), random.uniform(0.2, 1.8, size) if weighted else None
    matrix = Matrix(SurvivalData(stop, time <= 10, weight=weight), level, {"z": z}, Design(size, weighted))
    return matrix, 1 - (unexposed @ stop) / (hazard @ stop)


@pytest.mark.parametrize("weighted", [False, True])
def test_the_attributable_fraction_is_covered_and_proportional_hazards_are_not_rejected(weighted):
    random = np.random.default_rng(1)
    _, truth = confounded(random, 1_000_000)
    runs = [
        model_of(confounded(random, 3000, weighted)[0], LEVELS, [plain_term("z")], KEYS, True)
        for _ in range(600)
    ]
    estimates, errors = np.transpose([model.remaining for model in runs])
    assert np.mean(np.abs(estimates - np.log1p(-truth)) < 1.96 * errors) == pytest.approx(0.95, abs=0.025)
    rejected = [chi_square_p(*model.time_trends[0][1]) < 0.05 for model in runs]
    assert np.mean(rejected) == pytest.approx(0.05, abs=0.025)


@pytest.mark.parametrize("follow", ["baseline", "updated"])
def test_imputation_mends_the_bias_of_complete_cases(follow):
    """The confounder is mostly missing in exposed people who stay well."""
    random, size = np.random.default_rng(2), 6000
    z = random.normal(size=size)
    x = (z + random.normal(size=size) > 0).astype(float)
    time = random.exponential(60 * np.exp(-0.5 * x - 0.5 * z))
    lacking = random.random(size) < np.where((x == 1) & (time > 10), 0.6, 0.1)

    def log_ratio(values, **keys):
        exams = {"person": np.repeat(np.arange(size), 2), "time": np.tile([0.0, 4], size)}
        people = {"sex": ["male"] * size, "birth": np.full(size, -50)}
        exams |= {"x": x.repeat(2), "z": np.column_stack([values, np.full(size, np.nan)]).ravel()}
        cohort = build(people, exams, cutoff=10, mi={"event": time})
        found = cohortrisk.associate(
            cohort, outcome="mi", exposure="x", adjust={"a": ["z"]}, follow=follow, **keys
        )
        return found.tables["associations"].select("log_ratio", "se", "people").row(0)

    truth, se, _ = log_ratio(z)
    assert log_ratio(np.where(lacking, np.nan, z))[0] > truth + 4 * se
    imputed, imputed_se, people = log_ratio(np.where(lacking, np.nan, z), impute=10)
    assert (imputed, people) == (pytest.approx(truth, abs=se), size)
    assert imputed_se > se
