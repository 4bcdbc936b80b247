"""Gathers every job's tables, hides small cells if asked, and writes them as CSV."""

import polars as pl

from cohortrisk.analyses.screening import empty_analyses
from cohortrisk.config.root import Config
from cohortrisk.doubts import refuse_doubts
from cohortrisk.report.csv_files import write_csv
from cohortrisk.report.suppression import suppress
from cohortrisk.results import Tables, stack, table
from cohortrisk.steps.handover import read_tables, write_tables
from cohortrisk.steps.task import Task, files_in


def tables(task: Task) -> None:
    config = Config.model_validate(task.settings["config"])
    found = stack([{name: table(name) for name in ("flow", "checks")}, read_tables(task.inputs["analyses"])])
    found = stack([found, empty_analyses(found["flow"])])
    if config.strict:
        refuse_doubts(found["checks"], config.accept)
    if "models" in found:
        found["models"] = found["models"].unique(maintain_order=True)
    found = stack([found, *(_optimism(task, config, name, found) for name in config.validations)])
    if config.report.min_count is not None:
        found = suppress(found, config.report.min_count)
    for name, frame in found.items():
        write_csv(frame, task.published(f"tables/{name}.csv"))
    write_tables(task, found)


def _optimism(task: Task, config: Config, name: str, found: Tables) -> Tables:
    files = files_in(task.inputs["resamples"], f"resamples/{name}.parquet")
    if not files:
        return {}
    from cohortrisk.analyses.optimism import optimism_table

    resamples = pl.read_parquet(files, glob=False)
    return {"optimism": optimism_table(name, config.validations[name], found["validation"], resamples)}
