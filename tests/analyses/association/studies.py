"""The invented survey of reference/invented.csv, as a config and as a cohort."""

from functools import cache
from pathlib import Path

import yaml

import cohortrisk
from cohortrisk.analyses.in_memory import entry_of, outputs_of
from cohortrisk.config.root import Config
from cohortrisk.results import stack

HERE = Path(__file__).parent
CASES = yaml.safe_load((HERE / "cases.yaml").read_text())


def invented_config(**design):
    people = {"file": str(HERE / "reference/invented.csv"), "id": "id", "sex": "sex", "age": "age"}
    return {
        "time": {"unit": "years"},
        "people": people | design,
        "exams": {"time": "time", "measures": {name: name for name in ("x", "z", "site", "smoker")}},
        "outcomes": {
            "chd": {"time": "end", "status": "status = 1"},
            "death": {"time": "end", "status": "status = 2"},
        },
    }


SURVEY = {"weight": "weight", "stratum": "layer", "cluster": "unit"}


@cache
def invented(**design):
    return cohortrisk.read_cohort(invented_config(**design))[0]


def reported(config, associations):
    """The config with these associations, and their tables with the internal ones."""
    cohort, _ = cohortrisk.read_cohort(config)
    entries = [entry_of("association", name, keys) for name, keys in associations.items()]
    tables = stack(output.tables for entry in entries for output in outputs_of(cohort, entry))
    return Config.model_validate(config | {"associations": associations}), tables
