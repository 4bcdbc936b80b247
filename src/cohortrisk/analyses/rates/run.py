"""The work of the `rates` section."""

from cohortrisk.analyses.rates.config import Rates
from cohortrisk.analyses.rates.kahn import observe, rate_tables
from cohortrisk.analyses.rates.tally import FURTHER, Tally, add
from cohortrisk.analyses.running import Inputs, Output
from cohortrisk.results import stack, total


def periods(inputs: Inputs) -> Output:
    """Cuts one partition's follow-up into periods, and passes on their sums and its accounts."""
    (keys,), options = inputs.keys(Rates).values(), inputs.options
    (cohort,) = inputs.partitions([given.measure for given in keys.classify.values()])
    observed = observe(cohort, options["outcomes"], keys, options["keep_periods"])
    sums = observed.tally
    return Output(
        records={f"{name}/part-{options['part']:04}": frame for name, frame in observed.periods.items()},
        passed={
            "cells": sums.cells,
            "pairs": sums.pairs,
            "years": sums.years,
            **sums.further,
            **observed.accounts,
        },
    )


def rates(inputs: Inputs) -> Output:
    """Adds the partitions' sums into rates."""
    (keys,), parts = inputs.keys(Rates).values(), [dict(part.passed) for part in inputs.earlier["periods"]]
    tallies = []
    for part in parts:
        further = {name: part.pop(name) for name in FURTHER if name in part}
        tallies.append(Tally(part.pop("cells"), part.pop("pairs"), part.pop("years"), further))
    tables = rate_tables(add(tallies), inputs.options["outcomes"], keys, inputs.partitions)
    return Output(stack([total(stack(parts)), tables]))


def weighted_rates(inputs: Inputs) -> Output:
    """The same, in a job that is also given the cohort."""
    return rates(inputs)
