"""HbA1c, creatinine and the other measures that are held as stated, and what is derived from them."""

import numpy as np
import polars as pl
import pytest

import cohortrisk
from cohortrisk import InputError, compare, score
from cohortrisk.doubts import doubts_in
from cohortrisk.models.registry import load_model
from tests.models.profiles import LOGISTIC, crowd, person, saved

FULL, DIABETES = "prevent2024.cvd.full", "score2_diabetes.low"
PEOPLE = crowd(300).with_columns(
    diabetes=1,
    years=np.random.default_rng(3).exponential(25, 300).clip(0.1, 12),
    ifcc=(pl.col("hba1c") - 2.152) / 0.09148,
    acr=pl.col("uacr") / 8.84,
)
PLAIN = {name: name for name in ("sbp", "egfr", "smoker", "diabetes", "bp_treated", "statin", "diabetes_age")}
PLAIN |= {name: {"column": name, "unit": "mg/dL"} for name in ("total_cholesterol", "hdl")}
PER_CENT, IFCC = {"column": "hba1c", "unit": "%"}, {"column": "ifcc", "unit": "mmol/mol"}
EGFR, BMI = {"derive": "ckd_epi_2021"}, {"derive": "weight_height"}


def read(people=PEOPLE, **measures):
    config = {
        "time": {"unit": "years"},
        "people": {"file": "p", "sex": "sex", "age": "age", "measures": measures},
        "outcomes": {"cvd": {"time": "years", "status": "years < 12"}},
    }
    return cohortrisk.read_cohort(config, {"p": people})


def validated(model, people=PEOPLE, keys=None, **measures):
    cohort, _ = read(people, **PLAIN | measures)
    return cohortrisk.validate(cohort, outcome="cvd", models=[model], age_classes=[], **keys or {})


def risks(result, model):
    return result.scores.filter(model=model)["risk"].to_list()


def expected(model, people=PEOPLE):
    return pytest.approx(load_model(model).risk(people, 10)["risk"].to_list())


def doubts(tables):
    return [doubt.name for doubt in doubts_in(tables["checks"])]


@pytest.mark.parametrize("keys", [{}, {"unit": "mmol/mol"}, {"unit": "%"}, {"unit": "z"}, {"kind": "number"}])
def test_a_cohort_holds_them_as_the_config_states_and_doubts_a_wrong_unit(keys):
    cohort, tables = read(hba1c={"column": "ifcc", **keys})
    assert cohort.people["hba1c"].to_list() == PEOPLE["ifcc"].to_list()
    assert set(doubts(tables)) == ({"implausible_value.hba1c"} if keys.get("unit") == "%" else set())


def test_a_users_own_model_takes_its_own_measure_as_it_comes(tmp_path):
    keys = {"inputs": {"creatinine": {"unit": "umol/L"}}, "terms": {"creatinine": 2}, "intercept": 2}
    path = saved(tmp_path, LOGISTIC | keys)
    assert score(person(creatinine=-1), path).select("risk", "note").row(0) == (pytest.approx(0.5), None)
    people = PEOPLE.with_columns(z=pl.col("hba1c") - 8)
    found = validated(str(path), people, creatinine="z")
    assert risks(found, "mine") == pytest.approx((1 / (1 + (-2 - 2 * people["z"]).exp())).to_list())


@pytest.mark.parametrize(
    ("hba1c", "keys", "message"),
    [
        ("hba1c", {}, "in a known unit. State its unit as % or mmol/mol"),
        ({"column": "hba1c", "unit": "z"}, {}, "in a known unit"),
        ({"column": "ifcc", "unit": "%"}, {}, "most values are outside 3.5 to 16 %"),
        (PER_CENT, {"assume": {"hba1c": 48}}, "cannot take 48 for hba1c"),
    ],
)
def test_a_published_equation_is_given_no_wrong_or_unknown_unit(hba1c, keys, message):
    with pytest.raises(InputError, match=message):
        validated(DIABETES, keys=keys, hba1c=hba1c)


def test_a_validation_converts_for_the_equation_and_for_a_threshold_with_a_unit():
    assert risks(validated(DIABETES, hba1c=IFCC), DIABETES) == expected(DIABETES)
    keys = {"baseline": {"where": "hba1c >= 6.5 %"}, "impute": 2}
    found = validated(FULL, keys=keys, hba1c=IFCC, uacr={"column": "acr", "unit": "mg/mmol"})
    assert risks(found, FULL) == expected(FULL, PEOPLE.filter(pl.col("hba1c") >= 6.5).drop("sdi_decile"))


def test_a_refit_keeps_its_unit_and_is_converted_on_another_cohort(tmp_path):
    (model,) = cohortrisk.refit(read(hba1c=IFCC)[0], outcome="cvd", terms=["hba1c"]).models.values()
    (tmp_path / "fit.yaml").write_text(model.to_yaml(), encoding="utf-8")
    found = validated(str(tmp_path / "fit.yaml"), hba1c=PER_CENT)
    own = model.risk(PEOPLE.with_columns(hba1c="ifcc"), 10)["risk"].to_list()
    assert risks(found, model.about.id) == pytest.approx(own)


def test_a_run_with_derived_egfr_breaks_in_another_unit_and_a_variant(tmp_path, run_here):
    PEOPLE.with_columns(scr=0.6 + pl.col("bmi") / 50).write_csv(tmp_path / "p.csv")
    saved(tmp_path, LOGISTIC | {"variants": {"south": {"intercept": -3}}})
    measures = {
        "sbp": "sbp",
        "hba1c": PER_CENT,
        "creatinine": {"column": "scr", "unit": "mg/dL"},
        "egfr": EGFR,
    }
    config = {
        "time": {"unit": "years"},
        "people": {"file": "p.csv", "sex": "sex", "age": "age", "measures": measures},
        "outcomes": {"cvd": {"time": "years", "status": "years < 12"}},
        "rates": {"classify": {"high": {"measure": "hba1c", "breaks": [48], "unit": "mmol/mol"}}},
        "validations": {"v": {"outcome": "cvd", "models": ["model.yaml#south"], "age_classes": []}},
    }
    run_here(saved(tmp_path, config, "config.yaml"), tmp_path / "out")
    page = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert "CKD-EPI creatinine equation of 2021 [1]" in page
    assert "mine.south" in page
    rates = pl.read_csv(tmp_path / "out/tables/rates.csv", infer_schema_length=None)
    low = rates.filter(classification="high", convention="exact", category="<48")
    assert low["events"].sum() == PEOPLE.filter(pl.col("ifcc") < 48, pl.col("years") < 12).height


def test_people_without_an_optional_input_enter_and_an_absent_one_is_a_doubt():
    model = "prevent2024.cvd.hba1c"
    people = PEOPLE.with_columns(pl.when(pl.int_range(300) % 3 > 0).then("hba1c"))
    found = validated(model, people, hba1c=PER_CENT)
    assert risks(found, model) == expected(model, people)
    assert (found.scores["note"] == "not measured: hba1c").sum() == 100
    assert any("not measured: hba1c (33% of people)" in one for one in found.tables["cautions"]["message"])
    assert doubts(found.tables) == []
    imputed = validated(model, people, {"impute": 2}, hba1c=PER_CENT)
    assert set(imputed.scores["note"]) == {None, "hba1c is imputed"}
    assert [name.partition(".")[0] for name in doubts(validated(model).tables)] == ["absent_input"]
    assumed = validated(model, keys={"assume": {"hba1c": 6}})
    assert risks(assumed, model) == expected(model, PEOPLE.with_columns(hba1c=6))
    assert doubts(assumed.tables) == []


def test_score_converts_values_assumptions_and_references():
    columns = {"hba1c": IFCC, "uacr": {"column": "acr", "unit": "mg/mmol"}}
    assert score(PEOPLE, FULL, columns=columns)["risk"].to_list() == expected(FULL)
    lowered = expected(DIABETES, PEOPLE.with_columns(hba1c=6.54304))
    compared = compare(PEOPLE, DIABETES, columns={"hba1c": IFCC}, values={"hba1c": 48})
    assert compared["reference_risk"].to_list() == lowered
    assumed = score(PEOPLE.drop("hba1c"), DIABETES, units={"hba1c": "mmol/mol"}, assume={"hba1c": 48})
    assert assumed["risk"].to_list() == lowered
    with pytest.raises(InputError, match="look like mmol/mol, not %"):
        score(PEOPLE, DIABETES, columns={"hba1c": "ifcc"})
    with pytest.raises(InputError, match="State its unit as % or mmol/mol"):
        score(PEOPLE, DIABETES, units={"hba1c": "mg/dL"})


@pytest.mark.parametrize("text", ["hba1c / 1 mmol/mol", "hba1c + 5 mmol/mol"])
def test_a_step_of_hba1c_is_not_converted_as_a_level(text):
    with pytest.raises(InputError, match="a step in mmol/mol is not converted to %"):
        read(level=PER_CENT, x={"expr": text.replace("hba1c", "level")})


KIDNEYS = pl.DataFrame(
    [
        ("male", 55, 1.2, 142 * (1.2 / 0.9) ** -1.2 * 0.9938**55),
        ("male", 50, 0.9, 142 * 0.9938**50),
        ("male", 40, 0.45, 142 * 2**0.302 * 0.9938**40),
        ("female", 60, 0.35, 142 * 2**0.241 * 0.9938**60 * 1.012),
        ("female", 70, 1.4, 142 * 2**-1.2 * 0.9938**70 * 1.012),
        ("female", 50, None, None),
        ("male", 50, 0, None),
    ],
    ["sex", "age", "scr", "expected"],
    orient="row",
).with_columns(years=5, micromolar=pl.col("scr") * 88.4)


@pytest.mark.parametrize(("column", "unit"), [("scr", "mg/dL"), ("micromolar", "µmol/L")])
def test_egfr_by_ckd_epi_2021_in_a_cohort_and_in_score(column, unit):
    measures = {"creatinine": {"column": column, "unit": unit}, "egfr": EGFR}
    found = read(KIDNEYS, **measures)[0].people["egfr"]
    assert found.to_numpy() == pytest.approx(KIDNEYS["expected"].to_numpy(), rel=1e-4, nan_ok=True)
    assert round(found[0]) == 71  # as the National Kidney Foundation's calculator is quoted to give
    table = KIDNEYS.join(person().drop("sex", "age", "egfr"), how="cross")
    assert score(table, FULL, columns=measures)["risk"].to_list() == expected(FULL, table.with_columns(found))


def test_bmi_from_weight_and_height_in_any_unit_and_only_when_asked():
    table = person().drop("bmi").with_columns(years=5, weight_kg=81, height_cm=180, lb=81 / 0.45359237, m=1.8)
    other = {"weight_kg": {"column": "lb", "unit": "lb"}, "height_cm": {"column": "m", "unit": "m"}}
    model = "who2019.bmi.oceania"
    for measures in ({"weight_kg": "weight_kg", "height_cm": "height_cm"}, other):
        assert "bmi" not in read(table, **measures)[0].people
        assert read(table, **measures, bmi=BMI)[0].people["bmi"].to_list() == pytest.approx([25])
        found = compare(table, model, columns=measures | {"bmi": BMI}, reference=person(bmi=25))
        assert found["risk"].to_list() == expected(model, person(bmi=25)) == found["reference_risk"].to_list()
    with pytest.raises(InputError, match="To derive it from weight_kg and height_cm"):
        score(table, model)
    with pytest.raises(InputError, match="look like m, not cm"):
        score(table, model, columns={"bmi": BMI, "height_cm": "m"})


@pytest.mark.parametrize(
    ("measures", "message"),
    [
        ({"egfr": EGFR}, "needs the measure 'creatinine'"),
        ({"creatinine": "scr", "egfr": EGFR}, "State its unit as mg/dL or umol/L"),
        ({"creatinine": {"column": "micromolar", "unit": "mg/dL"}, "egfr": EGFR}, "that it is derived from"),
        ({"bmi": EGFR}, "gives egfr, not 'bmi'"),
        ({"egfr": {"derive": "ckd_epi"}}, "Did you mean 'ckd_epi_2021'"),
        ({"egfr": EGFR | {"column": "scr"}}, "Keep one"),
    ],
)
def test_what_cannot_be_derived(measures, message):
    with pytest.raises(InputError, match=message):
        read(KIDNEYS, **measures)


def test_weights_in_a_long_file_are_brought_to_kilograms():
    rows = {
        "id": [1, 1, 2, 2],
        "year": 0,
        "name": ["W", "H"] * 2,
        "value": [220.462262, 200, 110.231131, 100],
    }
    config = {
        "time": {"unit": "years"},
        "people": {"file": "p", "id": "id", "sex": "sex", "age": "age"},
        "exams": {
            "file": "e",
            "id": "id",
            "time": "year",
            "long": {"name": "name", "value": "value", "unit": "unit"},
        },
    }
    config["exams"]["measures"] = {"weight_kg": "W", "height_cm": "H", "bmi": BMI}
    people = pl.DataFrame({"id": [1, 2], "sex": ["F", "M"], "age": 50})
    cohort, _ = cohortrisk.read_cohort(
        config, {"p": people, "e": pl.DataFrame(rows | {"unit": ["lb", "cm"] * 2})}
    )
    assert cohort.exams["bmi"].to_list() == pytest.approx([25, 50])


def test_a_value_that_the_equation_refuses_is_imputed_to_nobody():
    row = pl.int_range(pl.len())
    people = PEOPLE.with_columns(uacr=pl.when(row < 30).then(0).when(row >= 120).then("uacr"))
    found = validated("prevent2024.cvd.uacr", people, {"impute": 5}, uacr={"column": "uacr", "unit": "mg/g"})
    assert found.tables["flow"].filter(step="A model gives no risk")["excluded"].item() == 30


def test_a_value_cannot_be_assumed_for_what_an_input_is_derived_from():
    people = PEOPLE.with_columns(scr=0.6 + pl.col("bmi") / 50)
    measures = {"creatinine": {"column": "scr", "unit": "mg/dL"}} | PLAIN | {"egfr": EGFR}
    with pytest.raises(InputError, match="Assume egfr itself"):
        cohortrisk.validate(
            read(people, **measures)[0], outcome="cvd", models=["prevent2024.cvd"], assume={"creatinine": 1}
        )
