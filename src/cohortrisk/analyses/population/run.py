"""The work of the `populations` section."""

from functools import partial

import polars as pl

from cohortrisk.analyses.baseline.people import gather, in_order
from cohortrisk.analyses.population.chime import chime_tables
from cohortrisk.analyses.population.config import Population
from cohortrisk.analyses.population.lim import lim_tables
from cohortrisk.analyses.population.people import population_baseline, with_weights
from cohortrisk.analyses.running import Inputs, Output
from cohortrisk.models.lim import Lim
from cohortrisk.models.population_models import load_population_model
from cohortrisk.models.registry import describe
from cohortrisk.results import Tables, stack
from cohortrisk.results.cautions import aside, cautions_table, model_caveat


def population(inputs: Inputs) -> Output:
    ((name, keys),) = inputs.keys(Population).items()
    people, accounts = gather(inputs, None, partial(population_baseline, name=name, population=keys))
    return Output(stack([accounts, run_population(name, keys, people)]))


def run_population(name: str, keys: Population, baseline: pl.DataFrame) -> Tables:
    """The model's tables for the baselines of all partitions, with `models` and `cautions`."""
    model = load_population_model(keys.model, f"populations.{name}.model")
    cautions = [model_caveat(model.about.id, caveat) for caveat in model.about.caveats]
    results: Tables = {}
    if baseline.is_empty():
        cautions.append(aside("Nobody enters this population. Its flow says why."))
    else:
        people = in_order(with_weights(baseline))
        if isinstance(model, Lim):
            results = lim_tables(name, keys, model, people)
        else:
            results = chime_tables(name, model, people)
    about = {"models": describe([model]), "cautions": cautions_table("population", name, cautions)}
    return stack([about, results])
