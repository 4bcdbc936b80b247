"""A `populations` entry: what a Lim or CHIME model says of the cohort as a whole, at each first exam."""

import polars as pl

from cohortrisk import expressions
from cohortrisk.analyses.baseline import in_order
from cohortrisk.analyses.baseline_exams import visible
from cohortrisk.analyses.chime_population import chime_tables
from cohortrisk.analyses.flow import Flow
from cohortrisk.analyses.lim_population import lim_tables
from cohortrisk.analyses.survey import DESIGN, design_tests, in_whole_design
from cohortrisk.cohort.cohort import Cohort, at_first_exam
from cohortrisk.config.populations import Population
from cohortrisk.errors import InputError
from cohortrisk.models.inputs import ages_in_words
from cohortrisk.models.lim import Lim
from cohortrisk.models.lim.reference import AUXILIARY
from cohortrisk.models.population_models import load_population_model
from cohortrisk.models.registry import describe
from cohortrisk.results import Tables, stack, table


def first_exams(cohort: Cohort) -> pl.DataFrame:
    """A row for each person: their columns, and their age and measures at their first exam, `entry`."""
    return at_first_exam(cohort).drop("entry").rename({"time": "entry"})


def reference_baseline(cohort: Cohort) -> tuple[pl.DataFrame, Tables]:
    """The people from whom a model can be built, each with a `survey_weight`, and their `flow`."""
    people, flow = first_exams(cohort), Flow(cohort.people.height)
    design = [column for column in DESIGN if column in people.columns]
    kept = flow.passing(people, {"Age not known": pl.col("age").is_not_null(), **design_tests(design)})
    return _weighted(people[kept]), {"flow": flow.table("population", "reference")}


def _weighted(people: pl.DataFrame) -> pl.DataFrame:
    return people if "survey_weight" in people.columns else people.with_columns(survey_weight=1.0)


def population_baseline(cohort: Cohort, name: str, population: Population) -> tuple[pl.DataFrame, Tables]:
    """The people of one partition who enter, with their `flow`."""
    place = f"populations.{name}"
    model = load_population_model(population.model, f"{place}.model")
    people, ages = first_exams(cohort), model.ages_at(population.horizon)
    assert ages
    if population.ages:
        if population.ages[0] >= ages[1] or population.ages[1] <= ages[0]:
            raise InputError(
                f"{place}.ages: {model.about.id} is for ages {ages_in_words(ages)}. Choose among them."
            )
        ages = max(ages[0], population.ages[0]), min(ages[1], population.ages[1])
    tests = {f"Not aged {ages_in_words(ages)}": pl.col("age").is_between(*ages, closed="left")}
    if population.where:
        condition = expressions.condition(population.where, visible(people), f"{place}.where")
        tests[f"Does not meet {population.where}"] = condition
    design = [column for column in DESIGN if column in people.columns]
    scorable = (
        model.prepare(people)[1]
        if isinstance(model, Lim)
        else model.risk(people, population.horizon)["risk"].is_not_null()
    )
    tests |= {**design_tests(design), "The model gives no risk": pl.lit(pl.Series(scorable))}
    flow = Flow(people.height)
    measures = dict.fromkeys([*model.about.required, *model.about.optional, *AUXILIARY])
    kept = people.select("id", "entry", "sex", "age", *design, *(m for m in measures if m in people.columns))
    return in_whole_design(kept[flow.passing(people, tests)], [cohort]), {
        "flow": flow.table("population", name)
    }


def run_population(name: str, population: Population, baseline: pl.DataFrame) -> Tables:
    """The model's tables for the baselines of all partitions, with `models` and `cautions`."""
    model = load_population_model(population.model, f"populations.{name}.model")
    messages = [("model_caveat", f"{model.about.id}: {caveat}") for caveat in model.about.caveats]
    results: Tables = {}
    if baseline.is_empty():
        messages.append(("other", "Nobody enters this population. Its flow says why."))
    else:
        people = in_order(_weighted(baseline))
        if isinstance(model, Lim):
            results = lim_tables(name, population, model, people)
        else:
            results = chime_tables(name, model, people)
    cautions = [{"analysis": "population", "name": name, "kind": k, "message": m} for k, m in messages]
    return stack([{"models": describe([model]), "cautions": table("cautions", cautions)}, results])
