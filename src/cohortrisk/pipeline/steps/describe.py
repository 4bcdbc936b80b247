"""Describes the whole cohort at the first exam, and holds the analyses' expressions against it."""

import polars as pl

from cohortrisk.analyses.baseline.characteristics import characteristics
from cohortrisk.analyses.screening.claims import Claims
from cohortrisk.analyses.screening.screen import AnalysisScreen
from cohortrisk.cohort.cohort import at_first_exam
from cohortrisk.doubts import refuse_doubts
from cohortrisk.measures import column_of
from cohortrisk.pipeline.handover import partitions, read_tables, write_tables
from cohortrisk.pipeline.task import Task
from cohortrisk.results import stack


def describe(task: Task) -> None:
    described = {name: (label, unit) for name, (label, unit) in task.settings["labels"].items()}
    screen, firsts = AnalysisScreen(Claims.model_validate(task.settings["claims"])), []
    for cohort in partitions(task, None):
        people = at_first_exam(cohort)
        screen.add(cohort, people)
        firsts.append(people.select("sex", "age", *map(column_of, described)))
        del cohort  # The next block then reuses its memory.
    if task.settings["strict"]:  # The doubts so far stop the run before its long jobs end.
        refuse_doubts(
            stack([read_tables(task.inputs["cohort"]), screen.tables()])["checks"], task.settings["accept"]
        )
    table_one = characteristics(pl.concat(firsts), described, "cohort", "cohort", described)
    write_tables(task, {"characteristics": table_one, **screen.tables()})
