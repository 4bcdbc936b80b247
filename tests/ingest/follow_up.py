"""Small studies in one file, and what rates and baselines make of them."""

import polars as pl

import cohortrisk
from cohortrisk.analyses.refit.config import Refit
from tests.analyses.baselines import refit_baseline


def one_file(study, rows, *, unit="years", people="", exams="", outcomes):
    """`rows` are separated by spaces. The file has the columns id and sex."""
    config = [
        f"time: {{unit: {unit}}}",
        f"people: {{file: rows.csv, id: id, sex: sex, {people}}}",
        f"exams: {{{exams}}}",
        f"outcomes: {{{outcomes}}}",
    ]
    return study.write(rows="\n".join([*rows.split(), ""]), config="\n".join([*config, ""]))


def totals(cohort, outcome, convention="exact", measure=None):
    """Events and years: of everyone, or by the values of a measure."""
    classify = {"by": {"measure": measure}} if measure else {}
    rates = cohortrisk.rates(cohort, outcomes=[outcome], classify=classify).tables["rates"]
    rates = rates.filter(convention=convention, classification="by" if measure else "all")
    sums = rates.group_by("category").agg(pl.sum("events"), pl.sum("person_years").round(7))
    found = {category: (events, years) for category, events, years in sums.rows()}
    return found if measure else found["all"]


def baselines(cohort, outcome, **keys):
    """A refit's rows, and the people whom each step of its flow leaves out."""
    rows, accounts = refit_baseline(cohort, "r", Refit(**{"outcome": outcome, "terms": ["age"], **keys}))
    flow = accounts["flow"].filter(pl.col("excluded") > 0)
    return rows, dict(flow.select("step", "excluded").rows())
