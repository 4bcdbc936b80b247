"""What `check` says of a validation."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from cohortrisk import terminal
from cohortrisk.analyses.baseline.check import BaselineTrial
from cohortrisk.analyses.baseline.survey import DESIGN
from cohortrisk.analyses.refit.config import FAMILIES
from cohortrisk.analyses.trial import Trial
from cohortrisk.analyses.validation import cautions
from cohortrisk.analyses.validation.anniversaries import at_horizon
from cohortrisk.analyses.validation.column_cautions import about_unscaled_columns
from cohortrisk.analyses.validation.horizons import reading_of
from cohortrisk.analyses.validation.needs import given_models, validation_needs
from cohortrisk.analyses.validation.precision import ASSUMED_AUC, expected_intervals
from cohortrisk.analyses.validation.predictions import sample_of
from cohortrisk.analyses.validation.risk_column import check_risk_columns
from cohortrisk.analyses.validation.sites import SITE, with_sites
from cohortrisk.config.analysis import Entry
from cohortrisk.config.root import Config
from cohortrisk.messages import sentences
from cohortrisk.stats.estimate import NotEstimableError
from cohortrisk.stats.ranked import rank
from cohortrisk.stats.sample import Prediction
from cohortrisk.stats.wald import Interval
from cohortrisk.wording import percent_label


def trial(config: Config, entry: Entry) -> Trial:
    return _ValidationTrial(config, entry.name)


class _ValidationTrial(BaselineTrial):
    def __init__(self, config: Config, name: str) -> None:
        self._name, self._keys = name, config.validations[name]
        self._outcomes: list[pl.DataFrame] = []
        settings = [f"Models: {', '.join(self._keys.entries())}."]
        if self._keys.by:
            settings.append(f"Also by: {', '.join(self._keys.by)}.")
        if self._keys.pool_by:
            settings.append(f"Pooled over: {self._keys.pool_by}.")
        if self._keys.thresholds:
            percents = (f"{percent_label(threshold)}%" for threshold in self._keys.thresholds)
            settings.append(f"Thresholds: {', '.join(percents)}.")
        super().__init__(config, lambda: validation_needs(name, self._keys, config.refits), *settings)

    def _see(self, baseline: pl.DataFrame) -> None:
        check_risk_columns(self._name, self._keys, baseline)
        people = with_sites(baseline, self._name, self._keys)
        self._outcomes.append(
            people.select(c for c in ("time", "event", "died", SITE, *DESIGN) if c in people)
        )

    def lines(self) -> Iterator[str]:
        yield from super().lines()
        if self.people:
            yield terminal.paragraph(" ".join(self._outlook()), 2)

    def _outlook(self) -> Iterator[str]:
        keys, models = self._keys, given_models(self._name, self._keys).values()
        people, moved = at_horizon(pl.concat(self._outcomes), keys.horizon)
        kinds = {model.about.risk_type for model in models}
        kinds |= {FAMILIES[self._config.refits[own].family].risk_type for own in keys.refit_names()}
        crude = keys.compares_crude("crude" in kinds)
        follow_up = rank(
            sample_of(people, keys.horizon), Prediction("", np.zeros(people.height), crude)
        ).follow_up
        if follow_up.timed:
            yield f"Followed that long with no event: {len(follow_up) - follow_up.early:,}."
        if moved.censored:
            yield f"That counts {moved.censored:,} whose follow-up was capped just short of it."
        if moved.events:
            yield f"Another {moved.events:,} events are dated on its anniversary, and count too."
        shared = "crude" if crude else "net"
        if "died" in people and people["died"].any() and kinds != {shared}:
            yield f"All models are compared against {shared} risk."
        warnings = [
            *(
                one
                for m in models
                for one in cautions.about_horizon(m.about, reading_of(m, keys), keys.horizon)
            ),
            *about_unscaled_columns(keys),
        ]
        if said := sentences(*(one.message for one in warnings)):
            yield said.text
        try:
            auc, ratio = expected_intervals(follow_up)
        except NotEstimableError as reason:
            yield f"Expect no interval for AUC or O/E. {reason}"
            return
        yield (
            f"Expect a 95% interval about {_width(auc, 3)} for an AUC of {ASSUMED_AUC}, and "
            f"{_width(ratio, 2)} for an O/E of 1."
        )


def _width(interval: Interval, digits: int) -> str:
    low, high = interval
    return f"{high - low:.{digits}f} wide ({low:.{digits}f} to {high:.{digits}f})"
