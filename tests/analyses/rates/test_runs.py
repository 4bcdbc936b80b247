"""Time scales, reference rates, a named standard and weights through `check`, `run` and `pool`."""

import polars as pl
import pytest
import yaml

import cohortrisk
from tests.analyses.rates import studies

RATES = {
    "age_classes": [50, 60, 70],
    "standard": "esp2013",
    "weighted": True,
    "classify": {"x": {"measure": "x"}, "since": studies.SINCE, "both": studies.PERIOD | {"by": "since"}},
    "reference_rates": {"death": {"file": "national.csv", "label": "Ruritania"}},
}


def config(folder, rates=RATES, where=None, **keys):
    studies.national(folder)
    given = studies.invented(**studies.DESIGNS["clusters"], where=where) | {"strict": True, "rates": rates}
    (folder / "config.yaml").write_text(yaml.safe_dump(given | keys, sort_keys=False))
    return folder / "config.yaml"


@pytest.fixture(scope="module")
def out(tmp_path_factory, run_here):
    folder = tmp_path_factory.mktemp("rates")
    run_here(config(folder), folder / "out")
    return folder / "out"


def test_the_report_says_what_was_done(out):
    report = (out / "report.html").read_text()
    for words in (
        "weighted standardised mortality ratio",
        "(Ruritania)",
        "European Standard Population 2013 (ages 40 to 94)",
        "Eurostat",
        "Calendar year by years since entry",
        "allowing for strata and clusters",
    ):
        assert words in report
    assert "exact Poisson" not in report
    assert (out / "figures/smr-death.png").exists()


def test_partitions_change_no_byte_and_an_edited_file_is_read_again(out, tmp_path, run_here):
    file = config(tmp_path, partitions=3)
    run_here(file, tmp_path / "out", documents=False)
    for table in (out / "tables").iterdir():
        assert (tmp_path / "out/tables" / table.name).read_bytes() == table.read_bytes(), table.name
    studies.national(tmp_path, lambda rows: rows.with_columns(pl.col("rate") * 2))
    run_here(file, tmp_path / "out", documents=False)
    before, after = (pl.read_csv(one / "tables/smr.csv")["expected"] for one in (out, tmp_path / "out"))
    assert list(after) == pytest.approx(list(2 * before))


def test_check_says_what_it_understood(tmp_path, command):
    rates = RATES | {"reference_rates": {"death": {"file": "national.csv", "per": 1000}}}
    printed = " ".join(command("check", config(tmp_path, rates, strict=False)).stdout.split())
    for words in (
        "Weighted by people.weight",
        "calendar year crossed with years since entry",
        "death: ages from 40 to under 95",
        "per 1,000 person-years, in 9 bands of age from 45, with no end",
        "years from 1970 to the start of 2005",
        "implausible_smr.rates.reference_rates.death",
    ):
        assert words in printed


def test_pool_keeps_design_based_errors_and_tells_what_differs(tmp_path, run_here):
    for name, weighted, unit in (("odd", True, "years"), ("even", False, "months")):
        (tmp_path / name).mkdir()
        classify = {"x": {"measure": "x"}, "since": studies.SINCE | {"unit": unit}}
        rates = {"age_classes": [], "conventions": ["exact"], "weighted": weighted, "classify": classify}
        file = config(tmp_path / name, rates, f"id % 2 = {int(weighted)}", title=name, strict=False)
        run_here(file, tmp_path / name, documents=False)
    tables = cohortrisk.pool([tmp_path / "odd", tmp_path / "even"]).tables
    assert {"weighted", "unit"} <= set(tables["differences"]["setting"])
    rows = tables["study_rate_ratios"].filter(study="odd", sex="male")
    widths = (rows["ci_high"] / rows["estimate"]).log()
    assert list(rows["se"] / rows["estimate"]) == pytest.approx(list(widths / 1.959963985))
    assert set(tables["pooled_rate_ratios"].filter(classification="since")["studies"]) == {1}


def test_check_adds_up_several_outcomes_and_partitions(tmp_path, command):
    file = config(tmp_path, partitions=3)
    content = yaml.safe_load(file.read_text())
    content["outcomes"]["again"] = content["outcomes"]["death"]
    file.write_text(yaml.safe_dump(content | {"strict": False}, sort_keys=False))
    assert "again: ages from 40 to under 95" in " ".join(command("check", file).stdout.split())
