"""Small studies in files, whose models are columns of risks."""

import numpy as np
import polars as pl

import cohortrisk


def study(folder, time, status, unit="years", **columns):
    """A config. Status 1 is the outcome `mi` and 2 another death. Every column is a measure."""
    people = len(time)
    everyone = {"sex": np.where(np.arange(people) % 2, "F", "M"), "age": 40 + np.arange(people) % 31}
    pl.DataFrame({"t": time, "status": status} | everyone | columns, nan_to_null=True).write_csv(
        folder / "p.csv"
    )
    measures = {name: name for name in columns if name not in everyone}
    return {
        "time": {"unit": unit},
        "people": {"file": str(folder / "p.csv"), "sex": "sex", "age": "age", "measures": measures},
        "outcomes": {
            "mi": {"time": "t", "status": "status = 1"},
            "death": {"time": "t", "status": "status = 2"},
        },
    }


def validated(config, *models, **keys):
    cohort, _ = cohortrisk.read_cohort(config)
    return cohortrisk.validate(cohort, models=list(models), **{"outcome": "mi", "age_classes": []} | keys)


def statistic(result, model, metric, group="all"):
    return result.tables["validation"].filter(model=model, metric=metric, group=group).row(0, named=True)


def cautions(result, kind):
    return " ".join(result.tables["cautions"].filter(kind=kind)["message"])


def net(column, **keys):
    return {"column": column, "risk_type": "net"} | keys


def crude(column, **keys):
    return {"column": column, "risk_type": "crude"} | keys
