"""What an equation does with each person's values."""

import math

import numpy as np
import polars as pl
import pytest

from cohortrisk.errors import InputError
from cohortrisk.models.equation import Equation
from cohortrisk.models.notes import Notes
from cohortrisk.models.refitted import refitted_equation, weibull_keys
from cohortrisk.models.registry import load_model
from tests.models.profiles import COX, LOGISTIC, ONE_REGION_EACH, PERSON, crowd, person, scored


def equation(base=LOGISTIC, **changes):
    return Equation({k: v for k, v in (base | changes).items() if v is not None}, "test")


def test_each_family_by_hand():
    assert scored(equation(), sbp=150)[0] == pytest.approx(1 / (1 + math.e))
    assert scored(equation(COX), sbp=120)[0] == pytest.approx(0.1)
    assert scored(equation(COX), sbp=170)[0] == pytest.approx(1 - 0.9**math.e)
    weibull = equation(family="weibull", theta0=math.log(0.5), intercept=0)
    assert scored(weibull, sbp=150)[0] == pytest.approx(1 - math.exp(-((10 / math.e**3) ** 2)))


def test_tiny_risks_keep_their_digits():
    assert scored(equation(intercept=-52), sbp=100)[0] == pytest.approx(math.exp(-50), rel=1e-12, abs=0)


@pytest.mark.parametrize("model_id", ONE_REGION_EACH)
def test_any_missing_input_gives_no_risk_and_is_named(model_id):
    model = load_model(model_id)
    names = ["sex", "age", *model.about.required]
    people = pl.DataFrame([PERSON | {name: None} for name in names])
    assert model.risk(people, 10).rows() == [(None, f"{name} is missing") for name in names]


def test_absent_columns_and_nan_are_missing():
    model = load_model("anderson1991.chd.sbp")
    assert model.risk(person(sbp=math.nan).drop("lvh"), 10).row(0) == (None, "sbp is missing; lvh is missing")


@pytest.mark.parametrize(
    ("changes", "note"),
    [
        ({"hdl": 0}, "hdl is not above 0"),
        ({"hdl": -48, "total_cholesterol": -230}, "total_cholesterol is not above 0; hdl is not above 0"),
        ({"smoker": 2}, "smoker is neither 0 nor 1"),
        ({"sex": "x"}, "sex is not one of female, male"),
        ({"sbp": math.inf}, "sbp is infinite"),
        ({"age": 0}, "age is outside the range 30 to 74; ln(age) cannot be computed"),
    ],
)
def test_an_impossible_value_gives_no_risk_and_the_reason(changes, note):
    assert scored("anderson1991.chd.sbp", **changes) == (None, note)


def test_score_has_no_baseline_below_age_20():
    risk, note = scored("score2003.low", age=19)
    assert risk is None
    assert "the baseline hazard cannot be computed" in note


@pytest.mark.parametrize(
    ("model_id", "changes", "note"),
    [
        ("pce2013", {"age": 79.99, "sbp": 200, "hdl": 20}, None),
        ("pce2013", {"age": 80}, "age is outside the range 40 to 79"),
        ("pce2013", {"sbp": 200.5}, "sbp is outside the range 90 to 200 mmHg"),
        ("score2.low", {"age": 39}, "age is outside the range 40 and over"),
        ("anderson1991.chd.sbp", {"sbp": 999}, "sbp is outside the plausible range 60 to 300 mmHg"),
        ("anderson1991.chd.sbp", {"hdl": 120, "total_cholesterol": 100}, "hdl is above total_cholesterol"),
    ],
)
def test_a_value_out_of_range_is_scored_and_flagged(model_id, changes, note):
    risk, found = scored(model_id, **changes)
    assert 0 < risk < 1
    assert found == note


def test_edges_in_mmol_survive_the_round_trip_through_mg():
    for edge in np.arange(30, 90) / 10:
        inputs = {"total_cholesterol": {"unit": "mmol/L", "range": [edge, edge]}}
        model = equation(inputs=inputs, terms={f"total_cholesterol = {edge}": 4})
        assert scored(model, total_cholesterol=edge * 38.67) == (pytest.approx(0.5), None)


def test_a_person_must_be_in_exactly_one_stratum():
    strata = [{"where": where, "intercept": 0, "terms": {"sbp": 0}} for where in ("age < 50", "age < 40")]
    model = equation(strata=strata, intercept=None, terms=None)
    assert scored(model, age=45) == (pytest.approx(0.5), None)
    assert scored(model, age=35) == (None, "more than one stratum of the model covers this person")
    assert scored(model, age=55) == (None, "no stratum of the model covers this person")


def test_a_derived_value_that_fails_is_not_hidden_by_greatest():
    model = equation(derived={"excess": "ln(sbp - 140)"}, terms={"greatest(excess, 0)": 1})
    assert scored(model) == (None, "excess cannot be computed")


def test_text_where_numbers_belong_is_an_error():
    with pytest.raises(InputError, match="'sbp' holds text"):
        scored(equation(), sbp="high")


@pytest.mark.parametrize("model_id", ["anderson1991.cvd.sbp", "score2003.low", "prevent2024.cvd"])
def test_a_risk_does_not_depend_on_the_other_rows(model_id):
    model, people = load_model(model_id), crowd(40).with_columns(pl.col("sex").cast(pl.Categorical))
    together = model.risk(people, 10)
    assert pl.concat(model.risk(part, 10) for part in people.iter_slices(1)).equals(together)
    assert model.risk(people.reverse(), 10).reverse().equals(together)
    assert model.risk(people.clear(), 10).schema == together.schema


def test_terms_are_written_out_over_the_cohorts_own_columns():
    model = equation(
        inputs={"hdl": {"unit": "mmol/L"}, "ln": {"kind": "category"}},
        derived={"c": "hdl - 1"},
        terms={"ln(c + 2)": 0.5, "ln = 'hdl'": 1},
    )
    assert model.terms == {"ln(((hdl / 38.67) - 1) + 2)": 0.5, "ln = 'hdl'": 1}


def test_a_refit_scores_alike_from_its_file(tmp_path):
    estimates = {"intercept": 1 / 3, "ln(hdl)": 0.7, "region = 'north: 1'": -1e-7, "theta0": -0.2}
    refit = refitted_equation(
        "refit.chd",
        weibull_keys(estimates, np.eye(4) / 7, longest_horizon=12.5),
        title="yes",
        citation="a: b # c",
        outcome="1e5",
        ages=(30, math.inf),
        schema={"region": pl.String()},
    )
    (tmp_path / "chd.yaml").write_text(refit.to_yaml())
    again = load_model(tmp_path / "chd.yaml")
    assert again.file == refit.file
    mu = 1 / 3 + 0.7 * math.log(48) - 1e-7
    expected = 1 - math.exp(-math.exp((math.log(2) - mu) / math.exp(-0.2)))
    assert scored(again, 2, region="north: 1") == (pytest.approx(expected, rel=1e-12), None)
    with pytest.raises(InputError, match=r"up to 12\.5 years"):
        scored(again, 0)


def test_notes_keep_each_rows_own_remarks_in_order():
    masks = np.random.default_rng(1).random((70, 200)) < 0.05
    notes = Notes(200)
    for number, mask in enumerate(masks):
        notes.flag(mask, str(number))
    assert notes.series().to_list() == ["; ".join(map(str, np.flatnonzero(row))) or None for row in masks.T]


@pytest.mark.parametrize(
    ("note", "kind"),
    [
        ({"note": "born outside the UK"}, "other"),
        ({"note": "too tall", "kind": "out_of_range"}, "out_of_range"),
        ({"note": "sex is outside the values in the fit"}, "out_of_range"),  # As the first release's refits.
    ],
)
def test_the_kind_of_a_files_own_note(note, kind):
    about = {"format_version": 1, "id": "m", "citation": "A test", "outcome": "mi", "risk_type": "net"}
    form = {"family": "logistic", "horizons": [10], "intercept": -2, "terms": {"age": 0.01}}
    model = Equation(about | form | {"notes": [{"where": "age > 0", **note}]}, "m")
    notes = model.estimate(pl.DataFrame({"sex": ["male"], "age": [50.0]}), 10).notes
    assert [remark.kind for (remark,) in notes.tally(notes.scored)] == [kind]
