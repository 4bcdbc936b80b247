"""Cautions about a fit."""

from collections.abc import Iterator, Mapping

import numpy as np

from cohortrisk.results.cautions import Caution
from cohortrisk.stats.arrays import Floats

EVENTS_A_PARAMETER = 10
"""Peduzzi P, et al. J Clin Epidemiol 1995;48:1503."""
EXTREME = 10
"""A value is an outlier if it lies this many times the central 95% range outside that range."""


def about_events(events: int, parameters: int) -> Iterator[Caution]:
    """The rule of thumb on events per variable."""
    if events < EVENTS_A_PARAMETER * parameters:
        yield Caution(
            "few_events",
            f"There are fewer than {EVENTS_A_PARAMETER} events for each of the {parameters} parameters. "
            "Expect overfitting, and intervals that are only approximate.",
        )


def about_extremes(terms: Mapping[str, Floats]) -> Iterator[Caution]:
    """Outliers: a value such as 9999 for missing can settle a coefficient, and with a narrow interval."""
    for term, values in terms.items():
        low, high = np.quantile(values[:: len(values) // 10_000 + 1], [0.025, 0.975])
        if high > low and max(values.max() - high, low - values.min()) > EXTREME * (high - low):
            yield Caution(
                "out_of_range",
                f"The term {term} has values far from all the rest, which may decide its coefficient. If "
                "they are codes for missing values, list them under the measure's 'missing'.",
            )
