from math import inf

import pytest

import cohortrisk
from cohortrisk import InputError
from cohortrisk.analyses.rates.config_standards import STANDARDS
from tests.analyses.rates.cohorts import one_man


@pytest.mark.parametrize(("name", "total"), [("who2000", 100_035), ("esp2013", 100_000), ("us2000", 10**6)])
def test_each_standard_sums_to_its_published_total(name, total):
    assert STANDARDS[name].between(0, inf) == total


def test_the_us_standard_gives_the_ten_year_groups_of_nchs():
    """Each of the two tables is rounded to a million on its own."""
    found = [STANDARDS["us2000"].between(age, age + 10) for age in range(5, 86, 10)]
    assert found == pytest.approx([145565, 138646, 135573, 162613, 134834, 87247, 66037, 44842, 15508], abs=1)


def test_a_name_gives_the_rates_of_its_weights_at_the_cohorts_ages(dated):
    """The cohort is followed from 40 to between 90 and 95."""
    weights = {"<30": 0, "30-59": 7000 * 3 + 6500, "60+": 6000 + 5500 + 5000 + 4000 + 2500 + 1500 + 800}
    named, given = (
        cohortrisk.rates(dated, age_classes=[30, 60], standard=one, classify={"x": {"measure": "x"}}).tables
        for one in ("esp2013", weights)
    )
    for column in ("rate", "ci_low", "ci_high"):
        assert list(named["standardised_rates"][column]) == pytest.approx(
            list(given["standardised_rates"][column])
        )
    assert set(named["standardised_rates"]["standard"]) == {"esp2013"}
    assert named["standard_weights"]["age_low", "age_end"].rows() == [(None, None), (40, 60), (60, 95)]


@pytest.mark.parametrize(
    ("ages", "weights"), [([50, 70], [0, 9920, 6680, 0]), ([60, 120], [0, 0, 6680, 5275])]
)
def test_stated_ages_truncate_the_standard(dated, ages, weights):
    tables = cohortrisk.rates(dated, age_classes=[50, 60, 70], standard="who2000", standard_ages=ages).tables
    assert list(tables["standard_weights"]["weight"]) == pytest.approx([w / sum(weights) for w in weights])


def test_a_band_that_the_cohort_barely_touches_is_a_caution():
    def cautions(age):
        tables = cohortrisk.rates(one_man([0], age=age, cutoff=9), outcomes=["mi"], standard="us2000").tables
        return [text for text in tables["cautions"]["message"] if "standard_ages" in text]

    assert cautions(40) == []
    assert cautions(39.95)[0].startswith("Ages 35-39 hold 34% of the standard")


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"standard": "who200"}, "Did you mean 'who2000'"),
        ({"standard": "who2000", "age_classes": [42]}, "no band that starts at 42"),
        ({"standard": "us2000", "age_classes": [90]}, "up to 85"),
        ({"standard": "esp2013", "age_classes": []}, "no 'age_classes'"),
        ({"standard": "esp2013", "standard_ages": [35, 64]}, "64 is none"),
        ({"standard_ages": [35, 65]}, "restricts a named"),
        ({"standard": {"all": -1}, "age_classes": []}, "standard.all: should be greater"),
    ],
)
def test_refusals(dated, keys, message):
    with pytest.raises(InputError, match=message):
        cohortrisk.rates(dated, **keys)
