"""A reader who knows every printed count of thresholds and reclassification, and solves for the rest."""

from itertools import product

import numpy as np
import pytest
from scipy.optimize import linprog

from cohortrisk.analyses.baseline.groups import Group
from cohortrisk.analyses.validation.groups import groups_table
from cohortrisk.analyses.validation.meta_analysis import pooled_over_sites
from cohortrisk.analyses.validation.metrics.model_in_group import Options
from cohortrisk.analyses.validation.statistics import validation_statistics
from cohortrisk.bands import category_labels
from cohortrisk.disclosure import suppress
from cohortrisk.stats.sample import Prediction, Sample

LIMITS = (0.1, 0.3)
CLASSES = category_labels(LIMITS)
SEX, NEW, OLD, EVENT = np.array(list(product(range(2), range(3), range(3), range(2)))).T
"""The unknowns: a count for each sex, class under each model, and outcome."""


def tables_of(seed, people):
    random = np.random.default_rng(seed)
    x, female = random.normal(size=people), random.random(people) < 0.5
    risks = [1 / (1 + np.exp(1.5 - x - random.normal(0, 0.5, people))) for _ in range(2)]
    event = random.random(people) < risks[0]
    groups = [
        Group("all", np.ones(people, bool)),
        Group("female", female, "female"),
        Group("male", ~female, "male"),
    ]
    tables = validation_statistics(
        "v",
        Sample(None, event, 10, timed=False),
        [Prediction("new", risks[0]), Prediction("old", risks[1])],
        {group.label: group.members for group in groups},
        Options(thresholds=LIMITS),
    )
    cell = (
        (female * 3 + np.searchsorted(LIMITS, risks[0])) * 3 + np.searchsorted(LIMITS, risks[1])
    ) * 2 + event
    return tables | {"_groups": groups_table("v", groups)}, np.bincount(cell, minlength=len(SEX))


def counted(tables):
    """Each count that a table has a place for, as the unknowns that it adds up, and whether it is printed."""
    inside = {"all": SEX >= 0, "female": SEX == 1, "male": SEX == 0}
    for row in tables["validation"].filter(metric="auc").to_dicts():
        yield inside[row["group"]], row["people"] is not None
    for row in tables["thresholds"].filter(metric="above").to_dicts():
        above = (NEW if row["model"] == "new" else OLD) > LIMITS.index(row["threshold"])
        yield inside[row["group"]] & above, row["people"] is not None
        yield inside[row["group"]] & ~above, False
    for row in tables["reclassification"].to_dicts():
        cell = (CLASSES.index(row["model_class"]) == NEW) & (CLASSES.index(row["reference_class"]) == OLD)
        yield inside[row["group"]] & cell, row["people"] is not None
    for row in tables["model_differences"].filter(metric="nri").to_dicts():
        yield inside[row["group"]] * np.sign(NEW - OLD), row["difference"] is not None


@pytest.mark.parametrize(("seed", "people"), list(product(range(4), (150, 600, 4000))))
def test_no_small_count_is_printed_or_follows(seed, people):
    tables, truth = tables_of(seed, people)
    places = list(counted(suppress(tables, 5)))
    known = np.array(
        [sums * (outcome == EVENT) for sums, printed in places if printed for outcome in (0, 1)], float
    )
    small = [
        wanted
        for sums, _ in places
        for wanted in (sums * (EVENT == 0), sums * (EVENT == 1))
        if wanted.min() >= 0 and 0 < wanted @ truth < 5
    ]
    assert small
    for wanted in np.unique(small, axis=0).astype(float):
        low, high = (sign * linprog(sign * wanted, A_eq=known, b_eq=known @ truth).fun for sign in (1, -1))
        assert high - low > 0.99


def test_a_hidden_site_is_not_in_the_pooled_row():
    random = np.random.default_rng(1)
    site, risk = np.repeat(range(5), [400, 400, 400, 300, 30]), random.uniform(0.02, 0.3, 1530)
    event = np.append(random.random(1500) < risk[:1500], np.arange(30) < 3)
    groups = [
        Group("all", site >= 0),
        *(Group(f"s = {k}", site == k, by="s", value=str(k), site=str(k)) for k in range(5)),
    ]
    masks = {group.label: group.members for group in groups}
    tables = validation_statistics("v", Sample(None, event, 10, timed=False), [Prediction("m", risk)], masks)
    tables["_groups"] = groups_table("v", groups)
    tables |= pooled_over_sites(tables["validation"], tables["_groups"])
    rows = [
        one["pooled"].filter(metric="auc").select("studies", "people").row(0)
        for one in (tables, suppress(tables, 5))
    ]
    assert rows == [(5, 1530), (3, 1200)]


def test_a_small_cell_hides_its_table_and_spares_the_thresholds_and_the_nri():
    shown = suppress(tables_of(0, 20_000)[0], 5)
    assert shown["thresholds"]["estimate"].null_count() == 0
    assert shown["model_differences"].filter(metric="nri")["difference"].null_count() == 0
    assert shown["reclassification"]["people"].null_count() == 27
    assert suppress(tables_of(0, 150_000)[0], 5)["reclassification"]["people"].null_count() == 0
