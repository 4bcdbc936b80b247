import re

import polars as pl
import pytest
import yaml

import cohortrisk
from cohortrisk.sources.simulation.files import write_simulated


def test_every_exported_name_exists():
    assert [getattr(cohortrisk, name).__name__ for name in cohortrisk.__all__] == cohortrisk.__all__


def test_the_manuals_examples(root, command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    command("simulate", "--out", "study")
    names = {}
    for block in re.findall(r"```python\n(.*?)```", (root / "docs/python.md").read_text(), re.DOTALL):
        exec(block, names)
    ratios = names["rates"].tables["rate_ratios"].filter(convention="exact", category="160+")
    assert ratios["ci_low"].item() > 1
    assert set(names["checked"].scores["model"]) == {"anderson1991.chd.sbp", "refit.mine", "age_sex"}
    small = cohortrisk.rates(names["small"], conventions=["exact"], age_classes=[]).tables["rates"]
    assert small.select("sex", "events", "person_years").rows() == [("female", 0, 9), ("male", 1, 3)]
    assert round(names["scored"]["risk"].item(), 2) == 0.22  # Anderson's worked example
    assert names["if_she_quit"]["hazard_ratio"].item() > 1


@pytest.fixture(scope="module")
def cohort(root):
    return cohortrisk.read_cohort(root / "config/config.yaml")[0]


def test_a_refit_on_the_same_people_is_corrected_for_optimism(cohort):
    refits = {"own": {"outcome": "chd", "terms": ["female", "ln(age)"]}}
    tables = cohortrisk.validate(
        cohort, outcome="chd", models=["refit.own"], refits=refits, resamples=3
    ).tables
    auc = {"model": "refit.own", "group": "all", "metric": "auc"}
    apparent = tables["validation"].filter(**auc)
    assert "Apparent" in apparent["note"].item()
    assert tables["optimism"].filter(**auc).select("apparent", "resamples").row(0) == (
        apparent["estimate"].item(),
        3,
    )


@pytest.mark.parametrize(
    ("analysis", "keys", "message"),
    [
        ("rates", {"outcome": ["chd"]}, "Did you mean 'outcomes'"),
        ("rates", {"outcomes": ["CHD"]}, "Did you mean 'chd'"),
        ("rates", {"classify": {"c": {"measure": "sbpp"}}}, "Did you mean 'sbp'"),
        ("refit", {"outcome": "mi", "terms": ["age"]}, "no outcome 'mi'"),
        ("validate", {"outcome": "chd", "models": ["refit.own"]}, "does not define 'own'"),
    ],
)
def test_mistakes(cohort, analysis, keys, message):
    with pytest.raises(cohortrisk.InputError, match=message):
        getattr(cohortrisk, analysis)(cohort, **keys)


def test_body_weight_is_a_measure_and_no_survey_weight(root, tmp_path):
    write_simulated(tmp_path, 1500, 2)
    config = yaml.safe_load((root / "config/config.yaml").read_text()) | {"source": None, "refits": None}
    config["validations"] = None
    frames = {file.name: pl.read_csv(file) for file in tmp_path.glob("*.csv")}
    frames["synthetic_people.csv"] = frames["synthetic_people.csv"].with_columns(kg=60 + pl.col("id") % 40)

    def fitted(name, **design):
        people = config["people"] | {"measures": {name: "kg"}} | design
        cohort, _ = cohortrisk.read_cohort(config | {"people": people}, frames)
        tables = cohortrisk.refit(cohort, outcome="chd", terms=["age", name], engine="newton").tables
        return tables["fits"]["errors"].item(), tables["coefficients"]["estimate"].to_list()

    assert fitted("weight") == fitted("kilos")
    assert fitted("weight", weight="id") == fitted("kilos", weight="id")
    assert (fitted("weight")[0], fitted("weight", weight="id")[0]) == ("model", "robust")
