"""Gathers every job's tables, hides small cells if asked, and writes them as CSV."""

from cohortrisk.analyses.screening.empty import empty_analyses
from cohortrisk.config.root import Config
from cohortrisk.disclosure import suppress
from cohortrisk.doubts import refuse_doubts
from cohortrisk.pipeline.csv_files import write_csv
from cohortrisk.pipeline.handover import read_tables, write_tables
from cohortrisk.pipeline.task import Task
from cohortrisk.results import published, stack, table


def tables(task: Task) -> None:
    config = Config.model_validate(task.settings["config"])
    # Through `table`, so that one which is not declared is an error whether or not cells are hidden.
    found = {name: table(name, frame) for name, frame in read_tables(task.all_inputs()).items()}
    for entry in config.entries():
        if entry.analysis.name not in found["flow"]["analysis"]:
            raise ValueError(f"{entry.place} gave no flow, so whoever it left out would not be counted.")
    found = stack([found, empty_analyses(found["flow"])])
    if config.strict:
        refuse_doubts(found["checks"], config.accept)
    if "models" in found:
        found["models"] = found["models"].unique(maintain_order=True)
    if config.report.min_count is not None:
        found = suppress(found, config.report.min_count)
    for name, frame in published(found).items():
        with task.publishing(f"tables/{name}.csv") as path:
            write_csv(frame, path)
    write_tables(task, found)
