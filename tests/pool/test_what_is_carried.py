"""What a pool takes from the studies' tables and configs besides their estimates."""

import shutil

import numpy as np
import pytest
import yaml

import cohortrisk
from cohortrisk.pooling.combine import combine
from cohortrisk.pooling.report import outline
from tests.analyses.risk_studies import study
from tests.analyses.validation.samples import draw, true_risk
from tests.report.test_sections import section


@pytest.fixture(scope="module")
def folders(run_here, tmp_path_factory):
    """Two validations of death, of which the second is in men, with another unit and kind of risk."""
    found = []
    for k, (unit, kind) in enumerate([("%", "net"), ("mmol/mol", "crude")]):
        folder = tmp_path_factory.mktemp("study")
        x, time, status = draw(np.random.default_rng(k), 600)
        config = study(folder, time, status, p=true_risk(x), a1c=6 + x, **({"sex": ["M"] * 600} if k else {}))
        config["people"]["measures"]["a1c"] = {"column": "a1c", "unit": unit}
        keys = {"outcome": "death", "horizon": 5, "by": ["a1c > 6"], "outcome_note": "These are all deaths."}
        config["validations"] = {"v": keys | {"models": [{"column": "p", "risk_type": kind}]}}
        (folder / "c.yaml").write_text(yaml.safe_dump(config))
        run_here(folder / "c.yaml", folder / "out", documents=False)
        found.append(folder / "out")
    return found


def test_net_and_crude_are_one_for_death_but_sexes_and_units_differ(folders):
    tables = cohortrisk.pool(folders).tables
    assert tables["pooled"].filter(model="column.p", group="all", metric="auc")["studies"].to_list() == [2]
    assert set(tables["differences"]["setting"]) == {"sexes", "unit of a1c"}


def test_the_report_names_the_outcome_and_repeats_the_studies_cautions(folders):
    document = outline(combine(folders, {}))
    assert "v (death) at 5 years" in section(document, "findings")
    assert section(document, "validations").count("These are all deaths.") == 1


def test_tables_alone_tell_their_horizon(folders, tmp_path):
    for name, folder in zip("ab", folders, strict=True):
        shutil.copytree(folder / "tables", tmp_path / name / "tables")
    assert set(cohortrisk.pool([tmp_path / "a", tmp_path / "b"]).tables["pooled"]["horizon"]) == {5}
