"""The main table of a validation, and what a cohort of one sex does without."""

import re

import numpy as np
import pytest
import yaml

from cohortrisk.config.report import Report
from cohortrisk.config.root import load_config
from cohortrisk.pipeline.handover import read_tables
from cohortrisk.pipeline.job_folder import JobFolder
from cohortrisk.report.outline import outline
from tests.analyses.risk_studies import crude, net, study
from tests.analyses.validation.samples import draw, true_risk
from tests.report.test_sections import printed, report, section


def test_the_main_table_has_auc_and_hosmer_lemeshow_by_sex(run):
    document = report(run)
    (table,) = (one for one in document.tables if one.name == "performance-chd")
    headings = [column.span or column.heading for column in table.columns]
    assert not table.supplementary
    rows = printed(document, "performance-chd")
    assert [row[0] for row in rows[1:4]] == ["Everyone", "Women", "Men"]
    men = run.tables["validation"].filter(model="anderson1991.chd.sbp", group="male")
    for heading, metric, digits in (("AUC", "auc", 3), ("Hosmer-Lemeshow", "hosmer_lemeshow", 1)):
        assert rows[3][1 + headings.index(heading)].startswith(
            f"{men.filter(metric=metric)['estimate'].item():.{digits}f} ("
        )


def test_figures_are_drawn_by_sex_when_asked(run):
    assert not [figure for figure in report(run).figures if "-sex-" in figure.name]
    figures = {figure.name: figure for figure in report(run, report=Report(figures_by_sex=True)).figures}
    women, men = figures["roc-sex-chd"].chart.strips[0].panels
    curve = run.tables["roc_curves"].filter(model="anderson1991.chd.sbp", group="male")
    assert (women.title, men.title, men.series[-1].y) == (
        "Women",
        "Men",
        curve["true_positive_rate"].to_list(),
    )
    panel = figures["calibration-sex-chd"].chart.strips[0].panels[0]
    groups = run.tables["risk_groups"].filter(model="anderson1991.chd.sbp", group="female")
    assert panel.series[-1].x == pytest.approx((100 * groups["mean_risk"]).to_list())


@pytest.fixture(scope="module")
def women(run_here, tmp_path_factory):
    """The report on women at three sites, followed for 3,650 days."""
    folder = tmp_path_factory.mktemp("women")
    x, time, status = draw(np.random.default_rng(1), 1500)
    days, status = np.minimum(np.ceil(time * 365), 3650), status * (time < 10)
    columns = {"n": true_risk(x), "c": true_risk(x / 2, crude=True), "site": np.resize(["a", "b", "c"], 1500)}
    config = study(folder, days, status, "days", sex=["F"] * 1500, **columns)
    keys = {"outcome": "mi", "models": [net("n"), crude("c")], "thresholds": [0.2], "pool_by": "site"}
    config |= {"validations": {"v": keys | {"sex_by_age": True}}, "report": {"figures_by_sex": True}}
    config["rates"] = {"classify": {"site": {"measure": "site"}}}
    (folder / "c.yaml").write_text(yaml.safe_dump(config))
    run_here(folder / "c.yaml", folder / "out", documents=False)
    tables = read_tables(map(JobFolder.open, (folder / "out/.cohortrisk/tables").iterdir()))
    return outline(load_config(folder / "c.yaml"), tables, {})


def test_a_cohort_of_one_sex_has_nothing_for_the_other_and_nothing_twice(women):
    for table in women.tables:
        words = [
            *(f"{column.span} {column.heading}" for column in table.columns),
            *(row.label for row in table.lines),
        ]
        assert not re.search(r"\b[Mm]en\b", " ".join(words)), table.name
        assert not ("Women" in words and "Everyone" in words), table.name
        assert {len(row.cells) for row in table.lines} <= {0, len(table.columns)}, table.name
    assert not [figure for figure in women.figures if "-sex-" in figure.name]


def test_the_methods_say_what_was_done_to_compare_classify_and_pool(women):
    methods = section(women, "methods")
    for words in (
        "capped just short",
        "against crude risk",
        "risks of 20% or more",
        "pooled over the values of site",
    ):
        assert words in methods
    assert "Pooled over the sites" in section(women, "findings")
    assert "forest-v-auc" in [figure.name for figure in women.figures]
    assert [row[0] for row in printed(women, "reclassification-v")][:2] == [
        "From Risks in c to Risks in n",
        "<20% → <20%",
    ]
