"""A whole run of `risks`, as a user makes it."""

import json
import zipfile

import polars as pl
import pytest
import yaml

from cohortrisk.cli.check import check
from cohortrisk.config.root import Config
from tests.analyses.risk.cohorts import drawn
from tests.pipeline.runs import tables_of

RISKS = {
    "arms": {"outcome": "mi", "by": ["arm", {"measure": "age", "breaks": [50]}], "times": [5, 40]},
    "life": {"outcome": "mi", "by": "sex", "time_scale": "age", "from_ages": 45, "times": 70},
    "nobody": {"outcome": "death", "by": "arm", "ages": [90, 100]},
}


def study(folder, **sections):
    arm = pl.col("arm").replace_strict({0: "<b>old</b>", 1: "=new", 2: None})
    people = drawn(1, 600, (0.5, 0.45, 0.05), 12).with_row_index("id")
    people.with_columns(arm, weight=1 + pl.col("id") % 3, unit=pl.col("id") % 30).write_csv(
        folder / "people.csv"
    )
    config = {
        "time": {"unit": "years"},
        "people": {
            "file": "people.csv",
            "id": "id",
            "sex": {"column": "female", "female": 1, "male": 0},
            "weight": "weight",
            "cluster": "unit",
        },
        "exams": {"age": "age", "measures": {"arm": "arm"}},
        "outcomes": {
            name: {"time": "time", "status": f"status = {k}"} for name, k in (("mi", 1), ("death", 2))
        },
        "risks": RISKS,
    }
    (folder / "config.yaml").write_text(yaml.safe_dump(config | sections))
    return folder / "config.yaml"


@pytest.fixture(scope="module")
def out(tmp_path_factory, run_here):
    folder = tmp_path_factory.mktemp("risks")
    run_here(study(folder), folder / "out")
    return folder / "out"


def test_the_report_leads_with_crude_risk(out):
    page = (out / "report.html").read_text()
    row = pl.read_csv(out / "tables/cumulative_risks.csv").row(0, named=True)
    assert f"The crude risk of mi by 5 years was {100 * row['risk']:.1f}%" in page
    assert page.index("Crude risk, %") < page.index("Net risk, %")
    for words in (
        "Aalen-Johansen method",
        "design-based variance",
        "Nobody is followed this far",
        "Age 45 to 70",
    ):
        assert words in page
    assert "<b>old</b>" not in page


def test_figures_have_the_numbers_at_risk_and_reach_word_and_excel(out):
    stems = {path.stem for path in (out / "figures").glob("risks-*.png")}
    assert stems == {"risks-arms-arm", "risks-arms-age", "risks-life-45-sex"}
    figure = (out / "figures/risks-life-45-sex.svg").read_text()
    curves = pl.read_csv(out / "tables/risk_curves.csv", infer_schema_length=None)
    at_60 = curves.filter(name="life", by="sex", time=60)["at_risk"]
    assert all(f">{text}<" in figure for text in ("At risk", "Women", *at_60))
    for name, part in (("report.docx", "word/document.xml"), ("tables.xlsx", "xl/sharedStrings.xml")):
        with zipfile.ZipFile(out / name) as archive:
            assert "Crude risk" in archive.read(part).decode()


def test_partitions_change_no_byte(out, tmp_path, run_here):
    run_here(study(tmp_path, partitions=3), tmp_path / "out", documents=False)
    assert tables_of(tmp_path / "out") == tables_of(out)


def test_the_recorded_config_can_be_run_again(out):
    recorded = Config.model_validate(json.loads((out / "provenance.json").read_text())["config"])
    assert recorded.risks["arms"].by[1].breaks == [50]


def test_a_report_under_min_count(tmp_path, run_here):
    run_here(study(tmp_path, report={"min_count": 10}), tmp_path / "out")
    page = (tmp_path / "out/report.html").read_text()
    assert "give no small count away" in page
    assert "follow-up ends at 2" not in page


def test_check_says_what_it_understood(tmp_path, capsys):
    check(study(tmp_path, risks={name: RISKS[name] for name in ("arms", "life")}))
    printed = " ".join(capsys.readouterr().out.split())
    ages = pl.read_csv(tmp_path / "people.csv")["age"]
    assert f"Groups: age <50: {(ages < 50).sum()}; age 50+: {(ages >= 50).sum()}." in printed
    for words in ("Risk by 5 years and 40 years", "Later times will have no risk", "from age 45 to age 70"):
        assert words in printed
