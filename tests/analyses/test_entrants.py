"""The count of entrants by exam, on paper and in a simulation."""

from dataclasses import replace

import numpy as np
import polars as pl
import pytest
import yaml

from cohortrisk.analyses.baseline.cautions import about_inputs
from cohortrisk.analyses.refit.config import Refit
from cohortrisk.cli.checking import checked
from cohortrisk.config.root import load_config
from cohortrisk.disclosure import suppress
from cohortrisk.results.flow import entrant_rows, flow_table
from tests.analyses.baselines import refit_baseline
from tests.analyses.cohorts import build

N = None


def entered(flow):
    rows = flow.filter(pl.col("entered") > 0).select("step", "entered").rows()
    return {step.removeprefix("Entered at exam "): people for step, people in rows}


def cohort_of(values):
    """Men of 50, with x at yearly exams."""
    exams = [{"person": p, "time": t, "x": x} for p, xs in enumerate(values) for t, x in enumerate(xs)]
    people = {"sex": ["male"] * len(values), "birth": [-50] * len(values)}
    return build(people, exams, 20, mi={"event": [N] * len(values)})


def enter(cohort, **keys):
    refit = Refit.model_validate({"outcome": "mi", "terms": ["x"]} | keys)
    baseline, accounts = refit_baseline(cohort, "own", refit)
    cautions = " ".join(caution.message.text for caution in about_inputs(baseline, refit, []))
    return entered(accounts["flow"]), cautions


@pytest.mark.parametrize(
    ("keys", "counts", "moved"),
    [
        ({}, {"1": 2, "2": 1, "3": 1}, 50),
        ({"baseline": "every_exam"}, {"1": 2, "2": 1, "3": 1}, 50),
        ({"baseline": {"where": "age >= 51"}}, {"2": 2, "3": 2}, 50),
        ({"baseline": {"where": "age >= 51", "carry_forward": 1}}, {"2": 3, "3": 1}, 25),
        ({"baseline": {"where": "age >= 52"}}, {"3": 4}, 0),
        ({"baseline": {"where": "age >= 51"}, "impute": 2}, {"2": 5}, 0),
        ({"baseline": 2}, {"2": 2}, 0),
        ({"baseline": 1}, {}, 0),
        ({"impute": 2}, {}, 0),
        ({"assume": {"x": 1}}, {}, 0),
    ],
)
def test_entrants_under_each_kind_of_baseline(keys, counts, moved):
    found, cautions = enter(cohort_of([(1, 2, 3), (1, N, 3), (N, 2, 3), (N, N, 3), (N, N, N)]), **keys)
    assert found == counts
    assert (f"For {moved}% of people the baseline is" in cautions) if moved else "later exam" not in cautions


def test_an_exam_before_entry_is_numbered_but_moves_nobody():
    cohort = cohort_of([(N, 2, 3), (1, 2, 3)])
    late = replace(cohort, people=cohort.people.with_columns(entry=1.0), own_entry=True)
    assert enter(late) == ({"2": 2}, "")


def test_a_long_list_of_exams_is_cut_short_and_a_few_who_move_need_no_caution():
    counts, cautions = enter(cohort_of([(*[N] * k, 1) for k in [0] * 200 + [*range(1, 13)]]))
    assert counts == {"1": 200, **dict.fromkeys("23456789", 1), "10 or later": 4}
    assert not cautions


@pytest.mark.parametrize(
    ("remaining", "by_exam", "shown"),
    [
        (900, [800, 60, 40], [800, 60, 40]),
        (900, [800, 97, 3], [800, N, N]),
        (900, [896, 2, 2], [N, N, N]),
        (997, [900, 97], [N, N]),  # The three who were excluded would follow from the sum.
        (997, [997], [N]),
        (997, [995, 2], [N, N]),  # Other tables print 997.
    ],
)
def test_no_small_count_follows_from_the_entrants(remaining, by_exam, shown):
    flow = pl.concat(
        [
            flow_table("cohort", "all", [("People in the files", 1000)]),
            flow_table("refit", "a", [("In the cohort", 1000), ("Missing x", remaining)]),
            entrant_rows("refit", "a", {str(k): people for k, people in enumerate(by_exam, 1)}),
        ]
    )
    found = suppress({"flow": flow}, 5)["flow"].filter(name="a")
    assert found["entered"].to_list() == [0, 0, *shown]
    assert found["remaining"][1:].n_unique() == 1


def test_an_analysis_that_keeps_to_the_first_exam_does_not_betray_the_few_who_enter_later():
    flows = [
        flow_table("refit", "a", [("In the cohort", 1000), ("Missing x", 900)]),
        entrant_rows("refit", "a", {"1": 897, "2": 3}),
        flow_table("refit", "b", [("In the cohort", 1000), ("Missing x", 897)]),
    ]
    found = suppress({"flow": pl.concat(flows)}, 5)["flow"]
    assert not {897, 103, 3} & {
        n for row in found.select("excluded", "remaining", "entered").rows() for n in row
    }


def test_a_model_that_needs_hdl_moves_people_and_every_output_says_so(run_here, tmp_path):
    random, n = np.random.default_rng(1), 600
    has_hdl_from, event = random.choice([1, 2, 3], n, p=[0.32, 0.5, 0.18]), random.exponential(40, n) + 0.1
    people = pl.DataFrame(
        {"id": range(n), "sex": random.choice(["F", "M"], n), "age": random.uniform(40, 65, n)}
        | {"end": event.clip(max=20), "cvd": 1 * (event < 20), "first": has_hdl_from}
        | {"sbp": random.normal(130, 15, n), "bmi": random.normal(27, 3, n), "tc": random.normal(210, 30, n)}
        | {"hdl": random.uniform(35, 80, n), "yes": random.integers(0, 2, n)}
    )
    people.write_csv(tmp_path / "people.csv")
    exams = people.join(pl.DataFrame({"exam": [1, 2, 3]}), how="cross").with_columns(
        time=2 * (pl.col("exam") - 1), hdl=pl.when(pl.col("exam") >= pl.col("first")).then("hdl")
    )
    exams.filter(pl.col("time") < pl.col("end")).write_csv(tmp_path / "exams.csv")
    measures = {"sbp": "sbp", "bmi": "bmi", "smoker": "yes", "diabetes": "yes", "bp_treated": "yes"}
    measures |= {
        name: {"column": c, "unit": "mg/dL"} for name, c in (("total_cholesterol", "tc"), ("hdl", "hdl"))
    }
    models = ["dagostino2008.bmi", "dagostino2008.lipid"]
    config = {
        "time": {"unit": "years"},
        "people": {"file": "people.csv", "id": "id", "sex": "sex", "age": "age"},
        "exams": {"file": "exams.csv", "id": "id", "time": "time", "measures": measures},
        "outcomes": {"cvd": {"file": "people.csv", "id": "id", "time": "end", "status": "cvd = 1"}},
        "validations": {f"v{k}": {"outcome": "cvd", "models": models[:k], "age_classes": []} for k in (1, 2)},
    }
    (tmp_path / "config.yaml").write_text(yaml.safe_dump(config))
    run_here(tmp_path / "config.yaml", tmp_path / "out")

    entering = has_hdl_from[event > 2 * (has_hdl_from - 1)]
    one, two, three = np.bincount(entering)[1:]
    flow, cautions = (pl.read_csv(tmp_path / f"out/tables/{name}.csv") for name in ("flow", "cautions"))
    assert entered(flow.filter(name="v1")) == {}
    steps = flow.filter(name="v2")
    assert entered(steps) == {"1": one, "2": two, "3": three}
    assert (n - steps["excluded"].cum_sum()).to_list() == steps["remaining"].to_list()
    share = f"{(entering > 1).mean():.0%} of people"
    warning = (
        f"For {share} the baseline is a later exam, because an earlier one lacked an input: hdl ({share})."
    )
    assert cautions.filter(pl.col("message").str.starts_with(warning))["name"].to_list() == ["v2"]
    page, figure = ((tmp_path / "out" / name).read_text() for name in ("report.html", "figures/flow.svg"))
    assert f"{one} at their exam 1, {two} at their exam 2 and {three} at their exam 3." in page
    assert f"exam 2: {two};" in " ".join(figure.split())
    printed = " ".join(" ".join(checked(load_config(tmp_path / "config.yaml"))).split())
    assert f"Entered at exam 1: {one}; exam 2: {two}; exam 3: {three}. {warning}" in printed
