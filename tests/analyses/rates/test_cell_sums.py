from collections import Counter, defaultdict
from dataclasses import replace
from itertools import permutations

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cohortrisk.analyses.rates.age_classes import split_by_age
from cohortrisk.analyses.rates.classifier import Classifier
from cohortrisk.analyses.rates.config import Classification, Rates
from cohortrisk.analyses.rates.kahn import observe
from cohortrisk.analyses.rates.tally import tally
from tests.analyses.rates.cohorts import build, random_cohort

CELL = ("classification", "sex", "age_class", "category")


@settings(max_examples=20)
@given(st.integers(0, 10_000), st.sets(st.integers(35, 80), max_size=12), st.sampled_from([3, 50, 10_000]))
def test_sums_equal_those_made_piece_by_piece(seed, bounds, rows):
    cohort = random_cohort(seed, people=60)
    people = cohort.people.with_columns(pl.col("birth") * np.pi / 3)
    rates = Rates(age_classes=sorted(bounds), classify={"c": Classification(measure="x")})
    classifier = Classifier(replace(cohort, people=people), rates)
    periods, categories = classifier.periods("mi")[0], classifier.at_exams["c"]
    sums, stays = defaultdict(Counter), defaultdict(Counter)
    for exam, person, age, event, exact, kahn in split_by_age(periods, people, rates.age_classes).rows():
        for name, category in (("all", "all"), ("c", categories.labels[categories.codes[exam]])):
            cell = (name, people["sex"][person], age, category)
            stay = stays[name, person, age]
            sums[cell].update(people=cell not in stay, periods=1, events=event)
            sums[cell].update(exact=exact, kahn=kahn, squares=kahn**2)
            stay[cell] += kahn
    products = Counter()
    for stay in stays.values():
        products.update({(*one, other[-1]): stay[one] * stay[other] for one, other in permutations(stay, 2)})

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("cohortrisk.analyses.rates.age_classes._CACHED_ROWS", rows)
        found = tally(periods, people, "mi", classifier.at_exams, rates)
    cells = found.cells.pivot("convention", values="ticks").drop("outcome", "rank")
    assert cells.rows_by_key(CELL, named=True, unique=True) == sums
    assert {row[:-1]: row[-1] for row in found.pairs.select(*CELL, "other", "product").rows()} == products
    whole = tally(periods, people, "mi", classifier.at_exams, rates)
    assert found.years.equals(whole.years)


def test_sums_past_64_bits_are_exact():
    size, years = 20_000, 100
    cohort = build(
        pl.DataFrame({"sex": ["male"] * size, "birth": 0, "exit": years}),
        pl.DataFrame({"person": range(size), "time": 0}),
        pl.DataFrame(schema=["outcome", "person", "event"]),
    )
    cells = observe(cohort, ["mi"], Rates(age_classes=[])).tally.cells
    ticks = years * 14_610_000_000_000
    assert cells.select("ticks", "squares").rows() == [(size * ticks, size * ticks**2)] * 2
