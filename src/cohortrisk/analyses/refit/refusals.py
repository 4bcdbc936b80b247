"""What these people do not allow: a horizon that nobody reaches, or a model that shows a small count."""

from collections.abc import Sequence

import polars as pl

from cohortrisk.analyses.baseline.outcomes import reaches
from cohortrisk.analyses.baseline.people import first_baselines
from cohortrisk.analyses.baseline.terms import recorded_values
from cohortrisk.analyses.refit.predictors import Predictors
from cohortrisk.disclosure.rows import is_small
from cohortrisk.disclosure.rules import any_small
from cohortrisk.errors import InputError
from cohortrisk.stats.weibull.failure import FitError
from cohortrisk.ties import SLIVER
from cohortrisk.wording import years


class HorizonNotReachedError(InputError):
    """A mistake in the config if these are all the refit's people."""


def refuse_long_horizons(name: str, horizons: Sequence[float], longest: float) -> None:
    for horizon in horizons:
        if not reaches(longest, horizon):
            raise HorizonNotReachedError(
                f"refits.{name}.horizons: nobody is followed for {years(horizon)}, so the risk by then is "
                "not known. Choose shorter horizons."
            )


def refuse_small_counts(
    predictors: Predictors, horizons: Sequence[float], baseline: pl.DataFrame, min_count: int
) -> None:
    """The variance of a level's coefficient, or of a horizon's baseline, is about 1 over its events.

    A model file holds those variances and cannot be hidden in part, so such a refit is not made.
    """
    hides = "too few people, events or people without an event for report.min_count"
    for term in (term for term in predictors.terms if term.kind == "category"):
        level = recorded_values(term, predictors.terms, baseline, predictors.place)
        rows = baseline.select("id", "event", level=level).drop_nulls().unique()
        counts = rows.group_by("level").agg(people=pl.n_unique("id"), events=pl.sum("event"))
        if counts.select(any_small(["people", "events"], min_count).any()).item():
            raise FitError(f"A level of {term.text} has {hides}. Merge its rarest levels with CASE.")
    times = first_baselines(baseline).filter("event")["time"]
    events = [0, *(int((times <= horizon + SLIVER).sum()) for horizon in horizons), len(times)]
    if horizons and pl.select(is_small(pl.lit(pl.Series(events)).diff(), min_count).any()).item():
        raise FitError(
            "The events before, between or after the horizons are too few for report.min_count. Choose "
            "other horizons."
        )
