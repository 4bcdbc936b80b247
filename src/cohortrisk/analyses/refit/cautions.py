"""Cautions about a fit."""

from collections.abc import Iterator

from cohortrisk.results.cautions import Caution

EVENTS_A_PARAMETER = 10
"""Peduzzi P, et al. J Clin Epidemiol 1995;48:1503."""


def about_events(events: int, parameters: int) -> Iterator[Caution]:
    """The rule of thumb on events per variable."""
    if events < EVENTS_A_PARAMETER * parameters:
        yield Caution(
            "few_events",
            f"There are fewer than {EVENTS_A_PARAMETER} events for each of the {parameters} parameters. "
            "Expect overfitting, and intervals that are only approximate.",
        )
