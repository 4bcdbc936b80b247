"""Cases that can be checked on paper, and a reader who solves for hidden cells with a linear program."""

from itertools import product

import numpy as np
import polars as pl
import pytest
from scipy.optimize import linprog

from cohortrisk.analyses.baseline.characteristics import characteristics
from cohortrisk.analyses.validation.config import Validation
from cohortrisk.analyses.validation.groups import groups_of, groups_table
from cohortrisk.analyses.validation.statistics import validation_statistics
from cohortrisk.disclosure import suppress
from cohortrisk.disclosure.rows import HIDDEN
from cohortrisk.messages import Share, say
from cohortrisk.results import table
from cohortrisk.results.checks import check_row
from cohortrisk.results.flow import flow_table
from cohortrisk.stats.sample import Prediction, Sample

SEXES = ("female", "male")


def hidden(name, rows, min_count=5):
    return suppress({name: table(name, rows)}, min_count)[name]


def flow(*excluded, name="a"):
    left = 1000 - np.cumsum([0, *excluded])
    return [
        {"analysis": "rates", "name": name, "step": str(k), "excluded": lost, "remaining": int(left[k])}
        for k, lost in enumerate([0, *excluded])
    ]


@pytest.mark.parametrize(
    ("excluded", "shown"),
    [
        ((5, 0, 40), [(0, 1000), (5, 995), (0, 995), (40, 955)]),
        ((3, 0, 40, 7), [(0, 1000), (None, None), (0, None), (None, 957), (7, 950)]),
        ((40, 3), [(0, 1000), (None, None), (None, 957)]),
        # 998 would show that both hidden steps are 1.
        ((1, 1, 40), [(0, 1000), (None, None), (None, None), (None, 958)]),
        ((3,), [(0, 1000), (None, None)]),
    ],
)
def test_a_small_exclusion_cannot_be_had_from_those_remaining(excluded, shown):
    assert hidden("flow", flow(*excluded)).select("excluded", "remaining").rows() == shown


def test_one_flow_does_not_betray_another():
    found = hidden("flow", flow(40, 3, name="a") + flow(40, 50, name="b"))
    assert 960 not in found["remaining"].to_list()
    assert found.filter(name="b")["excluded"].to_list() == [0, None, None]


def table_one(**by_sex):
    """Each sex has people, missing and count."""
    by_sex["all"] = tuple(map(sum, zip(*by_sex.values(), strict=True)))
    place = {"analysis": "cohort", "name": "cohort", "measure": "m", "mean": 1.0}
    rows = [
        place | dict(zip(("people", "missing", "count"), counts, strict=True), sex=sex)
        for sex, counts in by_sex.items()
    ]
    return hidden("characteristics", rows)


def test_table_one_hides_the_other_sex_too():
    found = table_one(female=(100, 0, 2), male=(90, 10, 30))
    assert found.select("people", "missing", "count").rows() == [
        (100, 0, None),
        (90, 10, None),
        (190, 10, 32),
    ]


def test_table_one_hides_a_count_that_leaves_few_without_the_trait():
    assert table_one(female=(100, 0, 98), male=(90, 0, 30))["count"].to_list() == [None, None, 128]


def test_a_mean_of_few_values_cannot_be_had_from_the_other_means():
    assert table_one(female=(100, 97, 0), male=(90, 10, 0))["mean"].to_list() == [None, None, 1.0]


def test_subgroups_are_hidden_in_pairs_with_all_their_statistics():
    counts = {
        "all": (1000, 100), "female": (500, 40), "male": (500, 60),
        "age <50": (300, 2), "age 50-59": (300, 28), "age 60+": (400, 70),
        "bmi > 45": (20, 3), "not (bmi > 45)": (980, 97),
        "smoker = 0": (600, 49), "smoker = 1": (398, 51),  # Two people are in neither.
    }  # fmt: skip
    rows = [
        {
            "validation": "v",
            "model": "m",
            "group": group,
            "metric": "auc",
            "people": n,
            "events": d,
            "estimate": 0.7,
        }
        for group, (n, d) in counts.items()
    ]
    people = pl.DataFrame({"sex": "male", "age": 50.0, "bmi": 30.0, "smoker": [0.0, 1.0]})
    keys = Validation(outcome="mi", models=["m"], age_classes=[50, 60], by=["bmi > 45", "smoker"])
    groups = groups_table("v", groups_of(people, keys, "v"))
    found = suppress({"validation": table("validation", rows), "_groups": groups}, 5)["validation"]
    with pytest.raises(ValueError, match="does not say what the groups"):
        hidden("validation", rows)
    assert found.drop_nulls("estimate")["group"].to_list() == [
        "all",
        "female",
        "male",
        "age 60+",
        "smoker = 0",
    ]
    assert found.filter(note=HIDDEN).select(pl.col("people", "events").count()).row(0) == (0, 0)


def test_a_decile_with_few_events_takes_another_with_it():
    rows = [
        {
            "validation": "v",
            "model": "m",
            "group": "all",
            "risk_group": k,
            "people": 100,
            "events": d,
            "observed": d,
        }
        for k, d in enumerate([0, 2, 9, 6, 30], 1)
    ]
    assert hidden("risk_groups", rows)["observed"].to_list() == [0, None, 9, None, 30]


@pytest.mark.parametrize("seed", range(8))
def test_no_hidden_rate_cell_follows_from_all_the_published_totals(seed):
    events = np.random.default_rng(seed).poisson(
        np.array([1, 4, 12, 30]) * np.array([1, 2, 0.5])[:, None, None], (3, 2, 4)
    )
    cells, totals = [], []
    for category, sex, age in product(
        [*range(3), slice(None)], [0, 1, slice(None)], [*range(4), slice(None)]
    ):
        members = np.zeros(events.shape)
        members[category, sex, age] = 1
        row = {
            "outcome": "o",
            "classification": "all" if category == slice(None) else "c",
            "category": "all" if category == slice(None) else str(category),
            "sex": "all" if sex == slice(None) else SEXES[sex],
            "events": int((members * events).sum()),
        }
        if age == slice(None):
            totals.append((row, members.ravel()))
        elif sex != slice(None):
            cells.append((row | {"age_class": str(age), "people": 500}, members.ravel()))
    given = {"rates": cells, "standardised_rates": totals}
    found = suppress({name: table(name, [row for row, _ in rows]) for name, rows in given.items()}, 5)
    published = [
        (count, members)
        for name, rows in given.items()
        for count, (_, members) in zip(found[name]["events"], rows, strict=True)
    ]
    known = [(count, members) for count, members in published if count is not None]
    assert not [count for count, _ in known if 0 < count < 5]
    assert len(known) > len(published) / 2
    sums = {"A_eq": [members for _, members in known], "b_eq": [count for count, _ in known]}
    for members in (members for count, members in published if count is None):
        assert -linprog(-members, **sums).fun - linprog(members, **sums).fun >= 1 - 1e-6


@pytest.fixture(scope="module")
def suppressed(run):
    return suppress(run.tables, 10)


def test_no_table_of_a_run_keeps_a_small_count(run, suppressed):
    def small(tables):
        return {
            name
            for name, frame in tables.items()
            for c in frame.select(pl.col(pl.Int64)).columns
            if c not in ("risk_group", "resamples", "imputations", "df") and frame[c].is_between(1, 9).any()
        }

    assert {"rates", "validation", "risk_groups", "characteristics", "risk_distribution"} <= small(run.tables)
    assert small(suppressed) == set()
    assert {name: frame.schema for name, frame in suppressed.items()} == {
        n: f.schema for n, f in run.tables.items()
    }


def test_a_hidden_cell_has_no_rate_person_years_or_contrast_under_either_convention(suppressed):
    keys = ["classification", "category", "sex", "age_class"]
    cells = suppressed["rates"].filter(pl.col("events").is_null())
    assert cells.filter(convention="kahn").select(keys).equals(cells.filter(convention="exact").select(keys))
    contrasts = suppressed["rate_contrasts"]
    touched = [
        contrasts.join(cells, keys, "semi"),
        contrasts.with_columns(category="reference").join(cells, keys, "semi"),
    ]
    for frame in (cells, *touched):
        assert frame.height
        assert set(frame.select(pl.col(pl.Float64, pl.Int64).count()).row(0)) == {0}


def test_curves_keep_their_ends_and_take_no_small_step(run, suppressed):
    place = {"model": "anderson1991.chd.sbp", "group": "all"}
    people, events = run.tables["validation"].filter(**place).select("people", "events").row(0)
    roc = suppressed["roc_curves"].filter(**place)["true_positive_rate"]
    assert (roc[0], roc[-1]) == pytest.approx((0, 1))
    assert len(roc) > 3
    assert not (roc.diff() * events).is_between(1e-6, 9.999).any()
    bins = suppressed["risk_distribution"].filter(**place)
    assert bins["people"].sum() == people
    assert bins["risk_low"][1:].to_list() == bins["risk_high"][:-1].to_list()
    drops = suppressed["refit_curves"].select(-pl.col("at_risk").diff().over("risk_group")).to_series()
    assert not drops.is_between(1, 9).any()


def test_a_decision_curve_keeps_only_thresholds_with_enough_events_between_and_above_them():
    """Bins of 100 people hold 6, 2, 4, 9 and 3 events. At or above the four thresholds: 18, 16, 12, 3."""
    place, events = {"validation": "v", "model": "m", "group": "all"}, [6, 2, 4, 9, 3]

    def benefit(first, threshold):
        cases = sum(events[first:])
        return (cases - (100 * (5 - first) - cases) * threshold / (1 - threshold)) / 500

    given = {
        "validation": [{"people": 500, "events": 24}],
        "risk_distribution": [
            {"people": 100, "risk_low": k / 10, "risk_high": (k + 1) / 10} for k in range(5)
        ],
        "decision_curves": [
            {"threshold": k / 10, "net_benefit": benefit(k, k / 10), "treat_all": benefit(0, k / 10)}
            for k in range(1, 5)
        ],
    }
    tables = {name: table(name, [place | row for row in rows]) for name, rows in given.items()}
    found = suppress(tables | {"_groups": table("_groups", [{"validation": "v", "group": "all"}])}, 5)
    assert found["decision_curves"]["threshold"].to_list() == [0.1, 0.3]


def test_the_few_who_lack_a_factor_cannot_be_had_from_everyone():
    rows = [
        {"population": "p", "model": "m", "sex": "male", "factor": factor, "people": people, "mean": 0.1}
        for factor, people in (("smoking", 97), ("sbp", 95), ("lipids", 100), ("stress", 0), ("all", 100))
    ]
    shown = suppress({"factor_contributions": table("factor_contributions", rows)}, 5)["factor_contributions"]
    assert shown["people"].to_list() == [None, 95, 100, 0, 100]
    assert shown["mean"].null_count() == 0


def test_counts_and_one_persons_follow_up_leave_the_notes_that_estimators_write():
    time, status = np.linspace(0.5, 9.25, 60), np.arange(60) % 2
    risk, everyone = np.append(np.linspace(0.1, 0.9, 57), [1.1, 1.2, 1.3]), {"all": np.ones(60, bool)}
    tables = validation_statistics(
        "v", Sample(time, status, 10, stratum=np.arange(60).clip(57)), [Prediction("m", risk)], everyone
    )
    tables["_groups"] = table("_groups", [{"validation": "v", "group": "all"}])
    before, after = (
        " ".join(one["validation"]["note"].drop_nulls()) for one in (tables, suppress(tables, 5))
    )
    for words, value in (
        ("above 1 ({})", 3),
        ("or more ({})", 3),
        ("unit ({})", 2),
        ("the longest is {})", 9.25),
    ):
        assert words.format(value) in before
        assert words.format(value) not in after
        assert words.format("*") in after


@pytest.mark.parametrize(
    "text",
    [
        "The rates rest on fewer than 20 events.",
        "anderson1991.chd.sbp is for ages 30 to 74 at 4 years; ln(2) was 0 for everyone.",
        "From the 8 of 10 imputations with 9 risk groups.",
        "The paper had 8,241 people.",
    ],
)
def test_a_number_that_counts_nobody_of_the_cohort_stays(text):
    assert hidden("cautions", [{"message": text}])["message"].item() == text


@pytest.mark.parametrize(
    ("share", "shown"),
    [
        (Share(1, 120), "*% of people"),
        (Share(119, 120), "*% of people"),
        (Share(2, 120, "baselines"), "*% of baselines"),
        (Share(2, 60), "*% of people"),
        (Share(15, 500), "3% of people"),
        (Share(60, 60), "everyone"),
    ],
)
def test_a_percentage_is_hidden_where_it_would_give_a_count(share, shown):
    assert hidden("cautions", [{"message": say("For ", share, ".")}])["message"].item() == f"For {shown}."


def test_no_persons_risk_is_an_end_of_a_risk_group_or_of_a_curve(run, suppressed):
    risks = pl.read_parquet(run.out / "scores/chd.parquet")["risk"].implode()

    def exact(tables):
        ends = (
            tables["risk_groups"]["risk_low"],
            tables["risk_groups"]["risk_high"],
            tables["calibration_curves"]["risk"],
        )
        return sum(column.is_in(risks).sum() for column in ends)

    assert exact(run.tables) > 0 == exact(suppressed)
    place = {"model": "refit.chd", "group": "all"}
    groups = suppressed["risk_groups"].filter(**place)
    assert (groups["risk_low"][0], groups["risk_high"][-1]) == (None, None)
    whole, coarse = (one["calibration_curves"].filter(**place) for one in (run.tables, suppressed))
    assert coarse.height > 30
    assert coarse["risk"].round(4).equals(coarse["risk"])
    assert np.interp(coarse["risk"], whole["risk"], whole["observed_risk"]) == pytest.approx(
        coarse["observed_risk"].to_list()
    )


def test_a_check_does_not_print_what_the_flow_hides():
    steps = [("People in the files", 400), ("No sex", 398), ("No exam", 367)]
    checks = [
        check_row(name, "people", n, "Found.")
        for name, n in (("no_exam", 31), ("gap", 30), ("nearly_all", 365))
    ]
    found = suppress({"flow": flow_table("cohort", "all", steps), "checks": table("checks", checks)}, 5)
    assert found["flow"].select("excluded", "remaining").rows() == [(0, 400), (None, None), (None, 367)]
    assert found["checks"]["count"].to_list() == [None, 30, None]


def test_the_flow_hides_its_start_rather_than_the_size_that_table_one_prints():
    flow = flow_table("cohort", "all", [("People in the files", 400), ("No sex", 398)])
    assert suppress({"flow": flow}, 5)["flow"].select("excluded", "remaining").rows() == [
        (0, None),
        (None, 398),
    ]


@pytest.mark.parametrize(
    ("men", "shown"),
    [
        ({1: 2, 2: 98}, False),
        ({1: 50, 2: 47, 3: 3}, False),
        ({0: 96, 4: 1, 5: 1, 7: 1, 9: 1}, False),
        ({1: 30, 2: 70}, True),
        (dict.fromkeys(range(100), 1), True),
    ],
    ids=["two values", "three", "nearly constant", "two common values", "continuous"],
)
def test_a_mean_is_hidden_if_a_small_count_follows_from_it(men, shown):
    values = [value for value, count in men.items() for _ in range(count)] + [1, 2] * 50
    people = pl.DataFrame(
        {"sex": ["male"] * 100 + ["female"] * 100, "age": 50.0, "code": np.array(values, float)}
    )
    found = suppress({"characteristics": characteristics(people, ["code"], "cohort", "cohort")}, 5)
    by_sex = found["characteristics"].filter(pl.col("sex") != "all", measure="code")
    assert by_sex.select(pl.col("mean", "sd").count()).row(0) == ((2, 2) if shown else (0, 0))


def test_a_hidden_number_of_missing_values_cannot_be_had_from_the_digits_of_a_mean():
    """Of values with one decimal, 10 × mean × n is whole for the true n."""
    values = np.random.default_rng(3).normal(50, 12, 400).round(1)
    values[[0, 2, 4]] = np.nan
    people = pl.DataFrame({"sex": ["male", "female"] * 200, "age": 50.0, "x": values}, nan_to_null=True)
    whole = characteristics(people, ["x"], "cohort", "cohort")

    def fitting(table_one):
        mean = table_one.filter(measure="x", sex="male")["mean"].item()
        return [k for k in range(5) if abs(10 * mean * (200 - k) - round(10 * mean * (200 - k))) < 1e-6]

    assert fitting(whole) == [3]
    assert fitting(suppress({"characteristics": whole}, 5)["characteristics"]) == [0, 1, 2, 3, 4]
