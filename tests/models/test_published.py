"""The shipped equations against their papers, other programs and the tables of their coefficients."""

import csv
import math
import re
from itertools import product

import numpy as np
import polars as pl
import pytest

from cohortrisk.errors import InputError
from cohortrisk.models.catalogue import in_first_release
from cohortrisk.models.equation import Equation
from cohortrisk.models.examples import example_risk
from cohortrisk.models.registry import PUBLISHED, describe, equation_ids, load_equation, load_model, model_ids
from cohortrisk.yaml_files import read_yaml
from tests.models.profiles import crowd, person, scored

MMOL = 38.67


def reference_rows(shared, name):
    with (shared / "tables" / "equations" / f"{name}.csv").open() as file:
        return list(csv.DictReader(file))


def model_of(row):
    return {
        "anderson1991": f"anderson1991.{row['outcome']}.{row['model']}",
        "pce2013": "pce2013",
        "score2003": f"score2003.{row['region']}",
        "score2_2021": f"score2.{row['region']}",
        "prevent2024": f"prevent2024.{row['outcome']}",
    }.get(row["equation"], f"{row['equation']}.{row['model']}")


def test_the_catalogue_is_complete():
    families = [model_id.partition(".")[0] for model_id in equation_ids()]
    assert {family: families.count(family) for family in families} == {
        "anderson1991": 12,
        "wilson1998": 2,
        "dagostino2008": 2,
        "pce2013": 1,
        "score2003": 2,
        "score2": 4,
        "score2_diabetes": 4,
        "prevent2024": 25,
        "who2019": 42,
    }


@pytest.mark.parametrize("model_id", equation_ids())
def test_each_file_gives_its_examples_and_survives_being_written(model_id, tmp_path):
    model = load_equation(model_id)
    assert model.about.id == model_id
    assert model.file.examples or model_id.startswith("who2019.bmi.")  # none was found for these
    for example in model.file.examples:
        assert example_risk(model, example) == pytest.approx(example.risk, abs=example.tolerance)
    (tmp_path / "copy.yaml").write_text(model.to_yaml(), encoding="utf-8")
    assert Equation(read_yaml(tmp_path / "copy.yaml"), "copy").file == model.file


def test_every_reference_example(shared):
    rows = [
        row
        for row in reference_rows(shared, "examples")
        if row["equation"] != "anderson1991_updated" and row["model"] != "value_extra_digits"
    ]
    assert len(rows) > 150
    for row in rows:
        factor = MMOL if row["lipid_unit"] == "mmol/L" else 1
        names = {"tc": "total_cholesterol", "treated": "bp_treated"}
        columns = ["age", "sbp", "dbp", "tc", "hdl", "ldl", "bmi", "egfr"]
        values = {
            names.get(key, key): float(row[key]) * (factor if key in ("tc", "hdl", "ldl") else 1)
            for key in [*columns, "smoker", "diabetes", "lvh", "treated", "statin"]
            if row[key]
        }
        people = pl.DataFrame([values | {"sex": row["sex"], "race": row["race"]}])
        risk, note = load_model(model_of(row)).risk(people, float(row["years"])).row(0)
        assert 100 * risk == pytest.approx(float(row["expected_pct"]), abs=float(row["tolerance_pct"])), row
        assert note is None, row


def factors(p, older):
    """The reference tables' names for the factors of a term, one person at a time."""
    tc, hdl, sbp, bmi, egfr, age = (p[k] for k in ("total_cholesterol", "hdl", "sbp", "bmi", "egfr", "age"))
    common = p | {"treated": p["bp_treated"], "untreated": 1 - p["bp_treated"], "intercept": 1, "tc": tc}
    common |= {f"ln_{name}": math.log(common[name]) for name in ("age", "tc", "hdl", "sbp", "bmi")}
    common |= {"ln_age_sq": math.log(age) ** 2, "age_sq": age**2, "ln_tc_hdl": math.log(tc / hdl)}
    common |= {sex: p["sex"] == sex for sex in ("female", "male")}
    common["bp_class"] = max(
        sum(sbp >= b for b in (120, 130, 140, 160)), sum(p["dbp"] >= b for b in (80, 85, 90, 100))
    )
    centred = (
        {"c_age": age - 73, "c_sbp": sbp - 150, "c_hdl": hdl / MMOL - 1.4}
        if older
        else {"c_age": (age - 60) / 5, "c_sbp": (sbp - 120) / 20, "c_hdl": (hdl / MMOL - 1.3) / 0.5}
    )
    prevent = {
        "c_age": (age - 55) / 10,
        "c_age_sq": ((age - 55) / 10) ** 2,
        "c_nonhdl": (tc - hdl) * 0.02586 - 3.5,
        "c_hdl": (hdl * 0.02586 - 1.3) / 0.3,
        "sbp_lo": (min(sbp, 110) - 110) / 20,
        "sbp_hi": (max(sbp, 110) - 130) / 20,
        "bmi_lo": (min(bmi, 30) - 25) / 5,
        "bmi_hi": (max(bmi, 30) - 30) / 5,
        "egfr_lo": (60 - min(egfr, 60)) / 15,
        "egfr_hi": (90 - max(egfr, 60)) / 15,
    }
    return common | centred | {"c_tc": tc / MMOL - 6}, common | prevent


def by_hand(table, model_id, p, years):
    """The papers' formulas, straight from the tables of coefficients."""
    family, *variant = model_id.split(".")
    x, prevent = factors(p, older=p["age"] >= 70)

    def add_up(x, **keys):
        rows = [
            r for r in table if all(r[k] == v for k, v in keys.items()) and r.get("sex", p["sex"]) == p["sex"]
        ]
        lp, named = 0, {}
        for r in rows:
            low, high = r.get("lower_inclusive"), r.get("upper_exclusive")
            if low or high:
                lp += float(r["value"]) * (float(low or "-inf") <= x[r["term"]] < float(high or "inf"))
            elif r["term"] in ("theta0", "theta1", "mean_lp", "s0", "alpha", "p", "scale1", "scale2"):
                named[r["term"]] = float(r["value"])
            else:
                lp += float(r["value"]) * math.prod(x[name] for name in r["term"].split(":"))
        return lp, named

    def cox(x, **keys):
        lp, named = add_up(x, **keys)
        return 1 - named["s0"] ** math.exp(lp - named["mean_lp"])

    if family == "anderson1991":
        mu, named = add_up(x | {"ln_bp": math.log(p[variant[1]])}, outcome=variant[0], bp=variant[1])
        return 1 - math.exp(
            -math.exp((math.log(years) - mu) / math.exp(named["theta0"] + named["theta1"] * mu))
        )
    if family == "prevent2024":
        return 1 / (1 + math.exp(-add_up(prevent, outcome=variant[0], years=str(years))[0]))
    if family == "score2003":
        causes = [
            add_up(x | {"c_sbp": p["sbp"] - 120}, region=variant[0], cause=c) for c in ("chd", "non_chd")
        ]
        return sum(
            1 - math.exp(-math.exp(n["alpha"] + lp) * ((p["age"] - 10) ** n["p"] - (p["age"] - 20) ** n["p"]))
            for lp, n in causes
        )
    if family == "score2":
        model, x = ("score2_op", x) if p["age"] >= 70 else ("score2", x | {"diabetes": 0})
        _, n = add_up(x, model=model, region=variant[0])
        hazard = -math.log(1 - cox(x, model=model, region="all"))
        return 1 - math.exp(-math.exp(n["scale1"] + n["scale2"] * math.log(hazard)))
    return cox(x, race=p["race"]) if family == "pce2013" else cox(x, model=variant[0])


EDGES = {
    "age": (30, 40, 60, 70, 75),
    "sbp": (110, 120, 130, 140, 160, 200),
    "dbp": (80, 85, 90, 100),
    "total_cholesterol": (160, 200, 240, 280),
    "hdl": (35, 45, 50, 60),
    "ldl": (100, 130, 160, 190),
    "bmi": (30,),
    "egfr": (60, 90),
}


def on_the_edges(size):
    """People on, or just to either side of, the edges of bands, the knots of splines and the switch at 70."""
    rng = np.random.default_rng(2)
    return crowd(size).with_columns(
        pl.Series(name, rng.choice(edges, size) + rng.choice([-1e-6, 0, 1e-6], size))
        for name, edges in EDGES.items()
    )


@pytest.mark.parametrize("model_id", [one for one in equation_ids() if in_first_release(one)])
def test_every_coefficient_against_the_reference_tables(model_id, shared):
    family = model_id.partition(".")[0]
    table = reference_rows(shared, "score2_2021" if family == "score2" else family)
    people = pl.concat([crowd(80).with_columns(age=2 * pl.col("age") - 40), on_the_edges(120)])
    for years in {"anderson1991": (4, 12), "prevent2024": (10, 30)}.get(family, (10,)):
        expected = [by_hand(table, model_id, p, years) for p in people.iter_rows(named=True)]
        assert load_model(model_id).risk(people, years)["risk"].to_list() == pytest.approx(expected, rel=1e-7)


def test_andersons_worked_example():
    model = load_equation("anderson1991.chd.sbp")
    mu, sigma = model.location_scale(person(diabetes=1))
    assert (round(mu[0], 3), round(sigma[0], 3)) == (3.588, 0.919)
    assert round(scored(model, diabetes=1)[0], 2) == 0.22


GUIDELINE = {"age": 55, "sbp": 120, "total_cholesterol": 213, "hdl": 50, "smoker": 0}
KHAN = {"age": 50, "sbp": 160, "total_cholesterol": 200, "hdl": 45, "bmi": 35, "egfr": 90, "smoker": 0}
SMOKER = {"sex": "male", "age": 54, "sbp": 157, "total_cholesterol": 170, "hdl": 50, "diabetes": 1}


@pytest.mark.parametrize(
    ("model_id", "changes", "per_cent"),
    [
        ("pce2013", GUIDELINE, 2.1),
        ("pce2013", GUIDELINE | {"race": "black"}, 3.0),
        ("pce2013", GUIDELINE | {"race": "black", "sex": "male"}, 6.1),
        ("pce2013", SMOKER, 20.8),
        ("score2003.high", {"sex": "male", "sbp": 140, "total_cholesterol": 6 * MMOL}, 8.0),
        ("prevent2024.hf", KHAN | {"diabetes": 1, "bp_treated": 1}, 8.1),
        ("anderson1991.mi.sbp", {"diabetes": 1, "lvh": 1}, 15.6),
    ],
)
def test_the_people_whom_other_programs_get_wrong(model_id, changes, per_cent):
    """The values are the papers', or those of the programs that agree with each other."""
    assert 100 * scored(model_id, **changes)[0] == pytest.approx(per_cent, abs=0.05)


def test_the_signs_that_other_programs_get_wrong():
    def log_hazard(**changes):
        return math.log(-math.log(1 - scored("wilson1998.tc", dbp=70, **changes)[0]))

    def logit(**changes):
        risk = scored("prevent2024.ascvd", **changes)[0]
        return math.log(risk / (1 - risk))

    assert log_hazard(sbp=135) - log_hazard(sbp=125) == pytest.approx(-0.06773)
    for sex, age_by_egfr in (("female", -0.1671492), ("male", -0.1217081)):
        old, young = (logit(sex=sex, age=a, egfr=45) - logit(sex=sex, age=a, egfr=60) for a in (65, 55))
        assert old - young == pytest.approx(age_by_egfr)


def test_no_floor_cap_or_early_stop():
    assert scored("pce2013", **GUIDELINE | {"age": 40, "hdl": 80})[0] < 0.005
    assert scored("dagostino2008.bmi", sex="male", age=70, diabetes=1)[0] > 0.5
    assert scored("pce2013", age=25)[1] == "age is outside the range 40 to 79"
    risk, note = scored("prevent2024.cvd", sbp=195)
    assert risk > scored("prevent2024.cvd", sbp=180)[0]
    assert note is None


def test_the_manual_names_every_model(root):
    text = (root / "docs/models.md").read_text(encoding="utf-8")
    regions = ",".join(re.findall(r"`(\w+)`", text.partition("The regions are")[2].partition(".")[0]))
    patterns = re.findall(r"`([a-z]+\d+[\w.{},]*)`", text.replace("REGION", regions))
    named = {
        ".".join(parts)
        for pattern in patterns
        for parts in product(*(part.strip("{}").split(",") for part in pattern.split(".")))
    }
    assert named - {"hba1c"} == set(model_ids())


def test_pooled_cohort_scores_other_races_as_white_and_says_so():
    risk, note = scored("pce2013", race="other")
    assert risk == scored("pce2013", race="white")[0] != scored("pce2013", race="black")[0]
    assert "White" in note
    assert scored("pce2013", race="asian") == (None, "race is not one of white, black, other")


def test_score2_switches_at_70_and_uses_diabetes_only_from_then():
    risk, note = scored("score2.low", age=69.99, diabetes=1)
    assert risk == scored("score2.low", age=69.99)[0]
    assert "not for people with diabetes" in note
    risk, note = scored("score2.low", age=70, diabetes=1)
    assert risk > scored("score2.low", age=70)[0]
    assert note is None


def test_score_is_not_capped():
    risk, note = scored("score2003.high", sex="male", age=65, sbp=260, total_cholesterol=12 * MMOL)
    assert 1 < risk < 2
    assert note == "the risks of the causes add up to more than 1"


def test_prevent_has_an_age_range_for_each_horizon():
    model = load_model("prevent2024.cvd")
    assert (model.ages_at(10), model.ages_at(30)) == ((30, 80), (30, 60))
    assert scored(model, 10, age=60)[1] is None
    assert scored(model, 30, age=60)[1] == "age is outside the range 30 to 59"
    assert describe([model])["ages"][0] == "30 to 79 (30 to 59 at 30 years)"


def test_prevent_asks_only_for_what_each_outcome_uses():
    assert scored("prevent2024.hf", hdl=None, total_cholesterol=None, statin=None)[1] is None
    assert scored("prevent2024.ascvd", bmi=None)[1] is None


@pytest.mark.parametrize("edge", [160, 200, 240, 280])
def test_wilsons_bands_are_closed_on_the_left_whatever_a_conversion_left_behind(edge):
    def risk(value):
        return scored("wilson1998.tc", total_cholesterol=value)[0]

    assert risk(edge - 0.5) == risk(edge - 1) < risk(edge) == risk(edge + 1)
    assert risk(math.nextafter(edge, 0)) == risk(edge)


@pytest.mark.parametrize(
    ("model_id", "horizon", "offered"),
    [
        ("anderson1991.chd.sbp", 3.9, "4 to 12 years"),
        ("anderson1991.chd.sbp", math.nan, "4 to 12 years"),
        ("pce2013", 5, "10 years"),
        ("prevent2024.hf", 20, "10 or 30 years"),
    ],
)
def test_a_horizon_that_is_not_offered_is_an_error(model_id, horizon, offered):
    with pytest.raises(InputError, match=f"Choose a horizon of {offered}"):
        scored(model_id, horizon)


@pytest.mark.parametrize(
    ("given", "hint"), [("pce2031", "Did you mean 'pce2013'"), ("score2", "score2.high, score2.low")]
)
def test_an_unknown_id_gets_a_suggestion(given, hint):
    with pytest.raises(InputError, match=hint):
        load_model(given)


def test_an_edited_copy_may_not_keep_a_published_id(tmp_path):
    text = (PUBLISHED / "pce2013.yaml").read_text(encoding="utf-8")
    (tmp_path / "same.yaml").write_text(text, encoding="utf-8")
    assert load_model(tmp_path / "same.yaml").about.id == "pce2013"
    (tmp_path / "edited.yaml").write_text(text.replace("0.661", "0.7"), encoding="utf-8")
    with pytest.raises(InputError, match="id: 'pce2013' is a shipped model"):
        load_model(tmp_path / "edited.yaml")
