"""Expected values are from R 4.2: glm(poisson) with confint.default, poisson.test, and qchisq."""

import polars as pl
import pytest

from cohortrisk.analyses.rates.age_classes import TICKS_PER_YEAR
from cohortrisk.analyses.rates.config import Classification, Rates
from cohortrisk.analyses.rates.kahn import incidence, rate_tables
from cohortrisk.analyses.rates.tally import Tally
from tests.analyses.rates.cohorts import one_man, random_cohort

EVENTS = [2, 9, 5, 14, 4, 15, 11, 30, 0, 12, 9, 21]
YEARS = [900, 700, 800, 500, 1200, 1000, 1100, 800, 300, 500, 450, 350]


def tables(events=EVENTS, years=YEARS, reference=None, standard=None):
    """Three categories by two sexes by two age classes."""
    cells = pl.DataFrame(
        {
            "outcome": "mi",
            "classification": "c",
            "convention": "exact",
            "category": [label for label in ("<1", "1-<2", "2+") for _ in range(4)],
            "rank": [float(rank) for rank in range(3) for _ in range(4)],
            "sex": ["female", "female", "male", "male"] * 3,
            "age_class": [0, 1] * 6,
            "events": events,
            "ticks": [time * TICKS_PER_YEAR for time in years],
            "squares": 0,
        }
    ).filter(pl.col("ticks") > 0)
    overall = cells.with_columns(classification=pl.lit("all"), category=pl.lit("all"), rank=0.0)
    overall = overall.group_by(pl.exclude("events", "ticks", "squares")).sum()
    pairs = cells.clear().with_columns(other=pl.lit(""), product=0)
    classify = {"c": Classification(measure="x", breaks=[1, 2], reference=reference)}
    rates = Rates(conventions=["exact"], age_classes=[55], classify=classify, standard=standard)
    # Everyone is aged 54 or 55, so the single years of age are the classes.
    by_year = cells.with_columns(year=pl.col("age_class") + 54, exact=pl.col("ticks") // 1000, kahn=0)
    return rate_tables(Tally(pl.concat([cells, overall], how="diagonal"), pairs, by_year), ["mi"], rates)


def row(table, columns, **where):
    return table.filter(**where).select(columns.split()).row(0)


def test_adjusted_ratios_and_trend():
    ratios = tables()["rate_ratios"]
    assert ratios["category"].to_list() == ["<1", "1-<2", "2+"]
    assert row(ratios, "ratio ci_low ci_high p_value", category="2+") == pytest.approx(
        (2.156938495, 1.349095920, 3.448519564, 1.324446531e-3), rel=1e-5
    )
    assert row(ratios, "trend_ratio trend_ci_low trend_p_value", category="<1") == pytest.approx(
        (1.479596348, 1.165988426, 1.266054262e-3), rel=1e-5
    )
    assert row(tables(reference="2+")["rate_ratios"], "ratio", category="<1") == pytest.approx(
        (1 / 2.156938495,)
    )


def test_exact_intervals():
    found = tables()
    cell = {"sex": "female", "age_class": "55+"}
    assert row(found["rates"], "ci_low ci_high", category="<1", **cell) == pytest.approx(
        (0.005879104425, 0.024406862073)
    )
    assert row(found["rates"], "ci_low ci_high", events=0) == pytest.approx((0, 0.01229626485))
    assert row(
        found["rate_contrasts"], "ratio ratio_ci_low ratio_ci_high", category="1-<2", **cell
    ) == pytest.approx((0.015 / (9 / 700), 0.4783249826, 3.0235443201))


def test_direct_standardisation():
    given = tables(standard={"<55": 70, "55+": 30})["standardised_rates"]
    assert row(given, "rate se ci_low ci_high", category="<1", sex="female") == pytest.approx(
        (0.005412698413, 0.001692021799, 0.002621582535, 0.010338959352)
    )
    own = tables()["standardised_rates"]
    assert row(own, "rate", category="all", sex="all") == pytest.approx((sum(EVENTS) / sum(YEARS),))


def test_an_unobserved_age_class_is_not_taken_as_a_rate_of_zero():
    found = tables(years=[*YEARS[:8], 0, *YEARS[9:]])["standardised_rates"]
    rate, note = row(found, "rate note", category="2+", sex="female")
    assert rate is None
    assert "No person-time" in note


@pytest.mark.parametrize(
    ("events", "years", "note"),
    [
        ([*EVENTS[:8], 0, 0, 0, 0], YEARS, "This category has no events"),
        ([0, 0, 0, 0, *EVENTS[4:]], YEARS, "reference category has no events"),
        (EVENTS, [9, 0, 9, 0, 9, 0, 9, 0, 0, 9, 0, 9], "told apart"),
        ([3, 0, 3, 0, 3, 0, 3, 0, 0, 3, 0, 3], [9, 9, 9, 9, 9, 9, 9, 9, 0, 9, 0, 9], "told apart"),
    ],
    ids=["no events", "none in the reference", "confounded with age", "separated"],
)
def test_a_ratio_that_cannot_be_estimated_is_empty_with_its_reason(events, years, note):
    ratio, reason = row(tables(events, years)["rate_ratios"], "ratio note", category="2+")
    assert ratio is None
    assert note in reason


def test_a_cohort_with_no_person_time_gives_empty_tables():
    found = incidence(one_man([0], exit=0), Rates(classify={"c": Classification(measure="x", breaks=[1])}))
    assert [
        found[name].height for name in ("rates", "rate_contrasts", "standardised_rates", "rate_ratios")
    ] == [0] * 4
    assert found["flow"].filter(name="mi")["remaining"].to_list() == [1, 1, 1, 0]


def test_breaks_in_the_wrong_unit_raise_a_caution():
    rates = Rates(outcomes=["mi"], classify={"c": Classification(measure="x", breaks=[5, 6])})
    assert "one category" in " ".join(incidence(random_cohort(1), rates)["cautions"]["message"])


def test_adjusted_ratios_in_a_small_cohort_of_women():
    """Sex is a redundant column. With person-time in proportion, the ratio is that of the crude rates."""
    women = [98, 56, 0, 0, 49, 28, 0, 0, 0, 0, 0, 0]
    ratios = tables([1, 1, 0, 0, 0, 3, 0, 0, 0, 0, 0, 0], women)["rate_ratios"]
    assert row(ratios, "ratio trend_ratio", category="1-<2") == pytest.approx((3, 3))
