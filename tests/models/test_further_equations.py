"""WHO 2019, SCORE2-Diabetes and PREVENT with further predictors."""

import math
import re

import polars as pl
import pytest

from cohortrisk import score
from cohortrisk.models.countries import countries
from cohortrisk.models.registry import load_model
from tests.models.profiles import crowd, scored
from tests.models.test_published import MMOL, factors, reference_rows

OUTCOMES = ("cvd", "ascvd", "hf", "chd", "stroke")
MILLIMOLAR = {"total_cholesterol": "mmol/L", "hdl": "mmol/L"}


def region_id(name):
    return re.sub(r"\W", "_", name.lower())


def examples(shared, name, **renamed):
    table = pl.read_csv(shared / "tables" / "equations" / f"{name}.csv")
    return table.rename({old: new for new, old in renamed.items()})


def test_every_cell_of_the_who_charts(shared):
    cells = examples(shared, "who2019_chart_cells", total_cholesterol="tc_mmol")
    assert (cells.height, cells["region"].n_unique()) == (210, 21)
    for (region,), rows in cells.group_by("region"):
        found = score(rows, f"who2019.lab.{region_id(region)}", units=MILLIMOLAR)
        assert (100 * found["risk"]).round().to_list() == rows["chart_pct"].to_list()


def test_every_example_of_score2_diabetes(shared):
    names = {"total_cholesterol": "tc_mmol", "hdl": "hdl_mmol", "hba1c": "hba1c_mmol_mol"}
    table = examples(shared, "score2_diabetes_examples", **names)
    assert table.height == 16
    for (region,), rows in table.group_by("region"):
        found = score(rows, f"score2_diabetes.{region}", units=MILLIMOLAR | {"hba1c": "mmol/mol"})
        assert (100 * found["risk"]).to_list() == pytest.approx(rows["expected_pct"].to_list(), abs=0.05)


def test_every_example_of_prevents_variants(shared):
    names = {"total_cholesterol": "tc_mg", "hdl": "hdl_mg", "hba1c": "hba1c_pct", "uacr": "uacr_mg_g"}
    table = examples(shared, "prevent2024_variants_examples", **names)
    assert table.height == 48
    for (variant, years), rows in table.group_by("variant", "years"):
        for outcome in OUTCOMES:
            found = load_model(f"prevent2024.{outcome}.{variant}").risk(rows, years)["risk"]
            assert found.to_list() == pytest.approx(rows[outcome].to_list(), abs=0.0005)


def add_up(table, x, **keys):
    """The linear predictor and the baseline survival, from a table of coefficients."""
    values = {r["term"]: float(r["value"]) for r in table if all(r[k] == v for k, v in keys.items())}
    survival = values.pop("s0", None)
    return sum(v * math.prod(x[n] for n in re.split(r":| \* ", term)) for term, v in values.items()), survival


def test_every_who_coefficient_region_and_country(shared):
    table, people = reference_rows(shared, "who2019"), crowd(12)
    escaping = {}
    for row in reference_rows(shared, "who2019_regions"):
        chances = escaping.setdefault(f"who2019.{row['model']}.{region_id(row['region'])}", [1] * 12)
        for index, p in enumerate(people.iter_rows(named=True)):
            if p["sex"] == row["sex"]:
                x = factors(p, older=False)[0] | {"c_age": p["age"] - 60, "c_sbp": p["sbp"] - 120}
                keys = {key: row[key] for key in ("model", "cause", "sex")}
                lp, s0 = add_up(table, x | {"c_bmi": p["bmi"] - 25}, **keys)
                u = float(row["intercept"]) + float(row["slope"]) * (math.log(-math.log(s0)) + lp)
                chances[index] *= math.exp(-math.exp(u))
    assert len(escaping) == 42
    for model, chances in escaping.items():
        assert (1 - load_model(model).risk(people, 10)["risk"]).to_list() == pytest.approx(chances, rel=1e-9)
    assert {(one.code, one.names[0], one.region) for one in countries()} == {
        (r["ccode"], r["country"], region_id(r["region"]))
        for r in reference_rows(shared, "who2019_countries")
    }


@pytest.mark.parametrize("variant", ["hba1c", "uacr", "sdi", "full"])
def test_every_coefficient_of_prevents_variants(variant, shared):
    table = [row for row in reference_rows(shared, "prevent2024_variants") if row["variant"] == variant]
    row = pl.int_range(pl.len())
    people = crowd(30).with_columns(
        pl.when(row % 4 > 0).then("hba1c"),
        pl.when(row % 5 > 0).then("uacr"),
        sdi_decile=(row % 11).replace(0, None),
    )

    def terms(p):
        level, decile = (p["hba1c"] or 5.3) - 5.3, p["sdi_decile"]
        return factors(p, older=False)[1] | {
            "hba1c_diabetes": level * p["diabetes"],
            "hba1c_no_diabetes": level * (1 - p["diabetes"]),
            "hba1c_missing": p["hba1c"] is None,
            "ln_uacr": math.log(p["uacr"] or 1),
            "uacr_missing": p["uacr"] is None,
            "sdi_4_6": decile in (4, 5, 6),
            "sdi_7_10": decile in (7, 8, 9, 10),
            "sdi_missing": decile is None,
        }

    rows = [terms(p) for p in people.iter_rows(named=True)]
    for outcome in OUTCOMES:
        for years in (10, 30):
            sums = [add_up(table, x, outcome=outcome, years=str(years), sex=x["sex"])[0] for x in rows]
            found = load_model(f"prevent2024.{outcome}.{variant}").risk(people, years)["risk"]
            assert found.to_list() == pytest.approx([1 / (1 + math.exp(-lp)) for lp in sums], rel=1e-8)


def test_who_worked_on_paper():
    """A man of 60 who smokes, with a pressure of 140 and a BMI of 25, in Andean Latin America."""
    chd = -0.687113 + 1.004125 * (math.log(-math.log(0.9544258)) + 0.5954767 + 20 * 0.0133937)
    stroke = -1.420398 + 0.57102 * (math.log(-math.log(0.984826)) + 0.4999862 + 20 * 0.0227294)
    found = scored("who2019.bmi.andean_latin_america", sex="male", age=60, sbp=140, bmi=25)
    assert found == (pytest.approx(1 - math.exp(-math.exp(chd)) * math.exp(-math.exp(stroke))), None)


def test_score2_diabetes_worked_on_paper():
    """A woman of 65, diagnosed at 45, with 49.68 mmol/mol of HbA1c, whose other terms are 0."""
    lp = 0.6624 + 0.8096 - 0.1272 + 0.118 + 2 * (0.1173 - 0.0196)
    risk = 1 - math.exp(-math.exp(-0.738 + 0.7019 * (math.log(-math.log(0.9776)) + lp)))
    woman = {
        "age": 65,
        "diabetes_age": 45,
        "hba1c": 0.09148 * 49.68 + 2.152,
        "egfr": math.exp(4.5),
        "sbp": 120,
    }
    woman |= {"total_cholesterol": 6 * MMOL, "hdl": 1.3 * MMOL, "smoker": 0, "diabetes": 1}

    def changed(**changes):
        return scored("score2_diabetes.low", **woman | changes)

    assert changed() == (pytest.approx(risk), None)
    assert changed(diabetes=None) == (pytest.approx(risk), "not measured: diabetes")
    assert changed(diabetes=0)[1] == "SCORE2-Diabetes is not for people without diabetes"
    assert changed(diabetes_age=67)[1] == "diabetes was diagnosed after this age"
    assert changed(diabetes_age=0) == (None, "diabetes_age is not above 0")


def test_prevents_missing_indicators_worked_on_paper():
    """A woman of 55 whose other terms are 0."""
    woman = {"sbp": 130, "hdl": 1.3 / 0.02586, "total_cholesterol": 4.8 / 0.02586, "egfr": 90, "smoker": 0}

    def risk(lp):
        return pytest.approx(1 / (1 + math.exp(3.860385 - lp)))

    known = scored("prevent2024.cvd.full", **woman, hba1c=6.3, uacr=math.e**2, sdi_decile=7)
    assert known == (risk(0.1412555 + 2 * 0.1645922 + 0.2261596), None)
    unknown = scored("prevent2024.cvd.full", **woman, hba1c=math.nan, uacr=None, sdi_decile=None)
    assert unknown == (risk(-0.0031658 + 0.0198413 + 0.1804508), "not measured: hba1c, uacr, sdi_decile")
    assert scored("prevent2024.cvd.full", uacr=0) == (None, "uacr is not above 0")
    assert scored("prevent2024.cvd.full", hba1c=16)[1] == "hba1c is outside the range 4.5 to 15 %"
