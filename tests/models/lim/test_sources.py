"""The shipped input tables, figure by figure, against the published ones that they cite.

They are read through the model, so the units, the interpolation and the choice of optimum are checked too.
"""

import numpy as np
import polars as pl
import pytest

from cohortrisk.measures import SEXES
from cohortrisk.models.lim import load
from cohortrisk.models.lim.factors import LEVELS
from cohortrisk.models.population_tables import icd10_spans

AGES = range(32, 95, 5)
MG_DL = {"ldl": 38.67, "glucose": 18.016}
MET_MINUTES = {"high": 3000, "moderate": 1100, "low": 300, "inactive": 0}
NAMES = {"glucose": "fpg", "nuts": "nuts_seeds", "activity": "physical_activity"}
CAUSES = {
    "ischaemic_heart_disease": "Ischa?emic heart",
    "ischaemic_stroke": "Ischa?emic stroke|^Stroke",
    "haemorrhagic_stroke": "Intracerebral|Hemorrhagic|^Stroke",
    "hypertensive_heart_disease": "Hypertensive",
    "rheumatic_heart_disease": "^Rheumatic|Other heart",
    "cardiomyopathy_valve_disease": "cardiomyopathy|Other heart",
    "atrial_fibrillation": "Atrial|Other heart",
    "atherosclerosis": "Peripheral|Atherosclerosis",
    "other_arterial_disease": "Peripheral|Other arterial",
    "diabetes": "^Diabetes",
    "kidney_disease": "kidney disease due to other",
    "lung_cancer": "lung",
    "mouth_cancer": "oral cavity",
    "pharynx_cancer": "^Pharynx|cavity, pharynx",
    "oesophageal_cancer": "sophageal",
    "colorectal_cancer": "Colon",
    "liver_cancer": "^Liver cancer($| due to hepatitis C)",
    "biliary_cancer": "biliary tract",
    "unspecified_cancer": "unspecified site",
    "myeloid_leukaemia": "^(Acute m|M)yeloid",
    "dementia": "Alzheimer",
    "pneumonia_influenza": "Pneumonia|Lower resp",
    "bronchitis_emphysema": "Bronchitis",
    "gallbladder_disease": "biliary diseases",
    "vehicle_occupant_injury": "Transport|Motor vehicle",
    "other_road_injury": "Transport|Motor vehicle",
    "other_unintentional_injury": "unintentional inj",
    "self_harm": "self-harm",
    "assault": "violence|Assault",
}


@pytest.fixture(scope="module")
def inputs():
    return load("lim2015").inputs


@pytest.fixture(scope="module")
def read(shared):
    return lambda name: pl.read_csv(shared / "tables" / "lim" / f"{name}.csv", infer_schema_length=None)


def cells(inputs, name, source, doses):
    """Our relative risks at the doses for each cause, sex and age, with the source's rows for them."""
    effect = inputs.effects[name]
    if "factor" in source.columns:
        source = source.filter(factor=NAMES.get(name, name))
    for column, cause in enumerate(inputs.causes[c] for c in effect.causes):
        rows = source.filter(
            pl.col("cause").str.contains("(?i)" + CAUSES.get(cause, cause.replace("_", " ")))
        )
        assert rows["cause"].n_unique() == 1, cause
        rows = rows.to_dicts()
        first, last = min(r.get("age_lo", 0) for r in rows), max(r.get("age_hi", 120) for r in rows)
        for sex, label in enumerate(SEXES):
            for age in AGES:
                nearest = min(max(age, first), last)
                theirs = [
                    r
                    for r in rows
                    if r["sex"] in (label, "both") and r.get("age_lo", 0) <= nearest <= r.get("age_hi", 120)
                ]
                yield (
                    (cause, label, age),
                    np.exp(effect.at(sex, age, np.array(doses, float))[:, column]),
                    theirs,
                )


def against(optimum, doses, rows, dose, rr):
    x, y = np.array(sorted((row[dose], np.log(row[rr])) for row in rows)).T
    return np.exp(np.interp(doses, x, y) - np.interp(optimum, x, y))


@pytest.mark.parametrize(
    ("name", "optimum", "dose"),
    [("sbp", 112.5, 150), ("bmi", 22.5, 31), ("ldl", 1, 4), ("glucose", 5.093, 8)],
)
def test_metabolic(inputs, read, name, optimum, dose):
    for cell, ours, theirs in cells(inputs, name, read("rr_metabolic"), [dose * MG_DL.get(name, 1)]):
        expected = [row["rr"] ** ((dose - optimum) / row["per"]) for row in theirs] or [1]
        assert ours == pytest.approx(expected), cell


@pytest.mark.parametrize(
    ("name", "optimum"), [("fruit", 325), ("vegetables", 300), ("nuts", 14.5), ("omega3", 0.45)]
)
def test_diet(inputs, read, name, optimum):
    doses = np.linspace(0, optimum, 8)
    for cell, ours, theirs in cells(inputs, name, read("rr_diet"), doses):
        assert ours == pytest.approx(against(optimum, doses, theirs, "exposure", "rr")), cell


def test_activity(inputs, read):
    doses = [MET_MINUTES[level] for level in LEVELS["activity"]]
    for cell, ours, theirs in cells(inputs, "activity", read("rr_physical_activity"), range(4)):
        x, y = np.array(sorted((row["exposure"], row["rr_vs_zero"]) for row in theirs)).T
        assert ours == pytest.approx(np.interp(doses, x, y) / np.interp(3000, x, y), abs=0.0005), cell


def test_alcohol(inputs, read):
    doses = [0, 6, 12, 24, 36, 48, 60, 72]
    for cell, ours, theirs in cells(inputs, "alcohol", read("rr_alcohol_curves"), doses):
        expected = against(0, doses, theirs, "g_per_day", "rr") if theirs else 1
        assert ours == pytest.approx(expected, abs=0.00051), cell
    for cell, ours, (theirs,) in cells(inputs, "binge_drinking", read("rr_alcohol_binge"), [1]):
        assert ours == pytest.approx(theirs["binge_factor"]), cell


def test_smoking(inputs, read):
    for cell, ours, theirs in cells(inputs, "smoking", read("rr_smoking"), [1, 2]):
        given = {row["level"]: row["rr"] for row in theirs}
        assert ours == pytest.approx([given.get("former", 1), given.get("current", 1)]), cell


def test_seat_belts(inputs):
    belted = np.array([1, 0.9, 0.5, 0.1, 0])
    ours = np.exp(inputs.effects["seat_belt"].at(0, 50, np.arange(5.0)))[:, 0]
    assert ours == pytest.approx(belted + (1 - belted) / (1 - 0.45), abs=0.0005)


def test_death_rates(inputs, read):
    for sex, age, hazard in (
        read("life_table_us_2010").filter(pl.col("age") >= 30).select("sex", "age", "annual_hazard").rows()
    ):
        assert inputs.rates[SEXES.index(sex), age].sum() == pytest.approx(hazard, rel=1e-5)


def test_shares_of_deaths(inputs, read):
    """Of all deaths but those from COVID-19 (U07), of which 2010 had none."""
    code = pl.col("icd10").str.pad_end(4, ".").str.pad_end(5, "0")
    listed = pl.read_csv(inputs.paths["rates"]).drop_nulls("icd10").select("cause", "icd10").unique().rows()
    deaths = (
        read("alt_deaths_cdc_icd10_1999_2020")
        .filter(pl.col("age_lo") >= 30)
        .group_by("sex", "age_lo")
        .agg(
            pl.col("deaths")
            .filter(pl.any_horizontal(code.is_between(*map(pl.lit, span)) for span in icd10_spans(codes)))
            .sum()
            .alias(cause)
            for cause, codes in [*listed, ("all", "A00-U06 V01-Z99"), ("stroke", "I60-I69")]
        )
    )
    for row in deaths.iter_rows(named=True):
        rates = inputs.rates[SEXES.index(row["sex"]), row["age_lo"]]
        unspecified = row["stroke"] / (row["ischaemic_stroke"] + row["haemorrhagic_stroke"])
        for cause, _ in listed:
            share = row[cause] / row["all"] * (unspecified if cause.endswith("stroke") else 1)
            assert rates[inputs.causes.index(cause)] / rates.sum() == pytest.approx(share, rel=0.0005), cause
