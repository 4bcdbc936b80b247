"""What a validation's rows must say of themselves: whether they are apparent, and their kind of risk."""

import polars as pl

from cohortrisk.analyses.validation.config import Validation
from cohortrisk.cohort.cohort import DEATH
from cohortrisk.messages import sentences
from cohortrisk.results import Tables, table, with_messages

APPARENT = "Apparent: the model was fitted on these people."


def labelled(tables: Tables, apparent: list[str], people: pl.DataFrame, validation: Validation) -> Tables:
    """Says which statistics are apparent, and in which of them other deaths are a competing risk.

    Without times of death, even a model of crude risk can only be scored against net risk.
    """
    tables = dict(tables)
    if "time" in people and "died" not in people:
        typed = [name for name, frame in tables.items() if "risk_type" in frame]
        tables |= {name: tables[name].with_columns(risk_type=pl.lit("net")) for name in typed}
    for name in tables.keys() & {"validation", "thresholds"}:
        rows = list(map(with_messages, tables[name].to_dicts()))
        for row in rows:
            row["_apparent"] = (
                row["model"] in apparent and row["estimate"] is not None and row["metric"] != "observed_risk"
            )
            row["note"] = sentences(APPARENT if row["_apparent"] else None, row["note"])
        tables[name] = table(name, rows)
    if "model_differences" in tables:
        rows = list(map(with_messages, tables["model_differences"].to_dicts()))
        for row in rows:
            if row["difference"] is not None and not {row["model"], row["reference"]}.isdisjoint(apparent):
                row["note"] = sentences("Apparent: one or both were fitted on these people.", row["note"])
        tables["model_differences"] = table("model_differences", rows)
    competing = "died" in people and validation.outcome != DEATH
    against_deaths = (pl.col("risk_type") == "crude") & competing
    return tables | {
        "validation": tables["validation"].with_columns(
            _deaths_compete=against_deaths, horizon=pl.lit(validation.horizon, pl.Float64)
        )
    }
