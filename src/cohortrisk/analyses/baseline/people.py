"""The people who enter an analysis, with their inputs and their follow-up.

A baseline has a row for each person, or for each exam under `every_exam`:
    id, sex, age, female, male and the needed measures (see `column_of`); entry (the baseline's time on the
    cohort's clock); time, event and died (see `with_outcomes`); the cohort's survey_weight, stratum and
    cluster, if used; and the columns of `entrants.py`.
It is chosen one partition of the cohort at a time, and `gather` puts the parts together.
"""

from collections.abc import Callable, Collection

import numpy as np
import polars as pl
from numpy.typing import NDArray

from cohortrisk import expressions
from cohortrisk.analyses.baseline.config import value_in_words
from cohortrisk.analyses.baseline.entrants import Entrants
from cohortrisk.analyses.baseline.exams import ASSUMED, CARRIED, baseline_exams, visible
from cohortrisk.analyses.baseline.flow import Flow, Tests, age_test
from cohortrisk.analyses.baseline.needs import Needs, measures_of
from cohortrisk.analyses.baseline.outcomes import AT_GAP, check_outcomes, with_outcomes
from cohortrisk.analyses.baseline.survey import DESIGN, design_tests, in_whole_design
from cohortrisk.analyses.baseline.terms import subject_of
from cohortrisk.analyses.baseline.written_terms import written_term
from cohortrisk.analyses.running import Inputs
from cohortrisk.cohort.cohort import Cohort, starts_run
from cohortrisk.expressions.frames import scope_of
from cohortrisk.measures import column_of, name_of
from cohortrisk.results import Tables, stack, table, total
from cohortrisk.results.checks import check_row
from cohortrisk.results.flow import entrant_rows
from cohortrisk.stats.sample import COMPETING

Choice = Callable[[Cohort], tuple[pl.DataFrame, Tables]]


def gather(inputs: Inputs, measures: Collection[str] | None, choose: Choice) -> tuple[pl.DataFrame, Tables]:
    """The rows that `choose` picks from each partition, `in_order`, and the sum of its accounts."""
    frames, accounts = zip(*map(choose, inputs.partitions(measures)), strict=True)
    columns = pl.concat(frames).get_columns()
    del frames  # Each column's pieces are then freed once they are joined, so the rows are never held twice.
    rows = pl.DataFrame(column.rechunk(in_place=True) for column in columns)
    return in_order(in_whole_design(rows, inputs.partitions(()))), total(stack(accounts))


def whole_baseline(
    inputs: Inputs, needs: Needs, choose: Callable[[Cohort, Needs], tuple[pl.DataFrame, Tables]] | None = None
) -> tuple[pl.DataFrame, Tables]:
    """The baseline of the whole cohort, with its `flow` and `checks`. `choose` replaces `choose_baseline`."""
    choose = choose or choose_baseline
    baseline, accounts = gather(inputs, needs.measures, lambda cohort: choose(cohort, needs))
    entrants = entrant_rows(needs.analysis, needs.name, Entrants().add(baseline).by_exam())
    return baseline, stack([accounts, {"flow": entrants}])


def choose_baseline(cohort: Cohort, needs: Needs) -> tuple[pl.DataFrame, Tables]:
    """The baseline of one partition, with its `flow` and `checks`."""
    check_outcomes(cohort, needs)
    flow = Flow(cohort.people.height)
    exams = baseline_exams(cohort, needs, flow)
    design = [column for column in DESIGN if needs.section.uses_design and column in cohort.people.columns]
    exams = exams.with_columns(cohort.people[column].gather(exams["person"]) for column in design)
    exams, outcome_tests = with_outcomes(exams, cohort, needs)
    tests = {**age_test(needs.ages), **outcome_tests, **term_tests(exams, needs), **design_tests(design)}
    tests |= needs.entry_tests(exams) if needs.entry_tests else {}
    rows = exams[flow.passing(exams, tests)]
    carried = [column for column in rows.columns if column.startswith(CARRIED)]
    checks = [
        check_row(
            "carried_forward",
            f"{needs.place}: {name_of(column.removeprefix(CARRIED))}",
            int(rows[column].sum()),
            "Baseline values that were missing and were taken from an earlier exam. To give each measure its "
            "own look-back, or a prescription its end, list it under `records`.",
        )
        for column in carried
        if rows[column].any()
    ]
    if cohort.outcomes[needs.section.outcome].detection == "exam" and "time" in rows and rows["event"].any():
        message = "Events found at an exam. Each is dated midway between that exam and the one before."
        count = rows.filter("event")["person"].n_unique()
        checks.append(check_row("dated_midway", needs.place, count, message))
    if AT_GAP in rows and rows[AT_GAP].any():
        message = "Baselines whose follow-up was censored at the first gap between the person's rows."
        checks.append(check_row("censored_at_gap", needs.place, int(rows[AT_GAP].sum()), message))
    baseline = rows.select(cohort.people["id"].gather(rows["person"]), pl.exclude("person", AT_GAP, *carried))
    accounts = {"flow": flow.table(needs.analysis, needs.name), "checks": table("checks", checks)}
    assumptions = [
        {
            "analysis": needs.analysis,
            "name": needs.name,
            "measure": name,
            "value": value_in_words(name, value),
        }
        for name, value in needs.assumed.items()
    ]
    return baseline, accounts | {"_assumptions": table("_assumptions", assumptions)}


def term_tests(exams: pl.DataFrame, needs: Needs) -> Tests:
    """ln(0), for instance. A term whose inputs are still to be imputed passes."""
    place, schema = f"{needs.place}.{needs.terms_key}", visible(exams)
    terms = [written_term(text, place, scope_of(schema)) for text in needs.terms]
    spellings = expressions.texts_in([term.subject for term in terms], place)
    finite = [
        pl.any_horizontal(
            subject_of(term, schema, place, spellings).is_not_null(),
            *(pl.col(column_of(name)).is_null() for name in measures_of([term.text], place)),
        )
        for term in terms
    ]
    return {"A term cannot be computed": pl.all_horizontal(finite)} if finite else {}


def in_order(baseline: pl.DataFrame) -> pl.DataFrame:
    """Sorted by id, as a cohort is, and then by time, so that partitions leave no trace in any sum."""
    keys = [pl.col("id").str.len_bytes(), pl.col("id"), pl.col("entry")]
    # A partition has each person's rows in order of time, so the quicker sort is nearly always enough.
    for by in (keys[:2], keys):
        if _is_in_order(baseline):
            break
        baseline = baseline.sort(by, maintain_order=True)
    return baseline.rechunk()


def _is_in_order(baseline: pl.DataFrame) -> bool:
    length, ids, entry = baseline["id"].str.len_bytes(), baseline["id"], baseline["entry"]
    rising = entry[1:] > entry[:-1]
    for key in (ids, length):
        rising = (key[1:] > key[:-1]) | ((key[1:] == key[:-1]) & rising)
    return rising.all()


def first_baselines(baseline: pl.DataFrame) -> pl.DataFrame:
    """Each person's first row."""
    first = baseline.select(starts_run("id")).to_series()
    return baseline if first.all() else baseline.filter(first)


def model_inputs(baseline: pl.DataFrame) -> pl.DataFrame:
    """Sex, age and the measures under their own names, as a model takes them."""
    return pl.DataFrame([baseline[column].alias(name_of(column)) for column in visible(baseline)])


def status_of(baseline: pl.DataFrame) -> NDArray[np.int8]:
    """0 censored, 1 event, 2 death from another cause."""
    status = baseline["event"].to_numpy().astype(np.int8)
    if "died" in baseline:
        status[baseline["died"].to_numpy()] = COMPETING
    return status


def as_recorded(baseline: pl.DataFrame) -> pl.DataFrame:
    """Each person's first row, with assumed values missing again."""
    assumed = [column.removeprefix(ASSUMED) for column in baseline.columns if column.startswith(ASSUMED)]
    return first_baselines(baseline).with_columns(
        pl.when(~pl.col(ASSUMED + column)).then(pl.col(column)) for column in assumed
    )
