from types import SimpleNamespace

import polars as pl
import pytest
import yaml

from cohortrisk.config.root import load_config
from cohortrisk.pipeline.handover import read_tables
from cohortrisk.pipeline.job_folder import JobFolder
from tests.report.awkward import CATEGORIES, LABEL, TITLE


@pytest.fixture(scope="session")
def run(command, run_here, tmp_path_factory):
    """A small cohort with awkward text wherever a user can put it, through a whole run."""
    folder = tmp_path_factory.mktemp("report")
    command("simulate", "--people", 900, "--out", folder)
    config = yaml.safe_load((folder / "config.yaml").read_text())
    file = folder / config["people"]["file"]
    people = pl.read_csv(file, infer_schema=False)
    sites = [CATEGORIES[0 if k < 3 else 1 + k % (len(CATEGORIES) - 1)] for k in range(people.height)]
    people.with_columns(site=pl.Series(sites)).write_csv(file)
    config |= {"title": TITLE, "data_note": "<img src=x> and a bell \a"}
    config["people"]["measures"] = {"site": {"column": "site", "kind": "category", "label": LABEL}}
    config["outcomes"]["chd"]["label"] = LABEL
    config["rates"] = {
        "outcomes": ["chd"],
        "age_classes": [55, 65],
        "classify": {
            "site": {"measure": "site"},
            "slope": {"measure": "sbp", "summary": "slope", "breaks": [-2.5, 2.5]},
        },
    }
    form = {"like": "anderson1991.chd.sbp", "terms": ["female", "ln(age)", "smoker"], "scale": "constant"}
    config["refits"] = {"chd": {"outcome": "chd", "engine": "newton", **form}}
    models = ["anderson1991.chd.sbp", "refit.chd"]
    figure = {"metric": "auc", "estimate": 0.75, "source": LABEL}
    config["validations"] = {
        "chd": {"outcome": "chd", "models": models, "by": ["site"], "resamples": 2, "published": [figure]}
    }
    config["validations"]["chd"] |= {"thresholds": [0.1, 0.2]}
    (folder / "config.yaml").write_text(yaml.safe_dump(config, sort_keys=False))
    run_here(folder / "config.yaml", folder / "out")
    tables = read_tables(map(JobFolder.open, (folder / "out/.cohortrisk/tables").iterdir()))
    return SimpleNamespace(out=folder / "out", config=load_config(folder / "config.yaml"), tables=tables)
