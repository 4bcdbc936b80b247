"""Adjusted rate ratios by weighted Poisson regression, with design-based errors."""

from math import exp

import numpy as np
import polars as pl

from cohortrisk.analyses.rates.adjust import LARGEST_SE, Ratio, poisson_design, wald
from cohortrisk.analyses.rates.age_spans import AgeSpans
from cohortrisk.analyses.rates.single_years import year_cuts
from cohortrisk.analyses.rates.survey import NO_INTERVAL, Survey
from cohortrisk.measures import SEXES
from cohortrisk.stats.arrays import Floats, Integers, totals
from cohortrisk.stats.poisson import conditional_poisson
from cohortrisk.stats.threads import one_thread
from cohortrisk.ties import SLIVER


class WeightedYears:
    """One classification's periods under one convention, by single year of age.

    The periods have `exam` as a position in `labels`.
    """

    def __init__(
        self, periods: pl.DataFrame, labels: list[str], convention: str, bounds: list[float], survey: Survey
    ) -> None:
        self._labels, self._convention, self._survey = labels, convention, survey
        self._person, self._event = periods["person"].to_numpy(), periods["event"].to_numpy()
        birth, cuts = survey.people["birth"].to_numpy()[self._person], year_cuts(bounds)
        sex = survey.people["sex"].to_physical().to_numpy()[self._person]
        self._group = periods["exam"].to_numpy().astype(np.intp) * len(SEXES) + sex
        start, end = (periods[name].to_numpy() - birth for name in ("start", "end"))
        if convention == "kahn":
            birthday = np.append(cuts, np.inf)[AgeSpans(start, end, self._group, cuts).last]
            end = np.minimum(periods["scheduled_end"].to_numpy() - birth, birthday)
        self._spans = AgeSpans(start, end, self._group, cuts)
        self._shape = len(labels) * len(SEXES), len(cuts) + 1

    def _places(self, cells: pl.DataFrame) -> tuple[Integers, Integers]:
        category, sex = (
            cells[name].cast(pl.Enum(known)).to_physical().to_numpy().astype(np.intp)
            for name, known in (("category", self._labels), ("sex", SEXES))
        )
        return category * len(SEXES) + sex, cells["year"].to_numpy()

    def weighted(self, cells: pl.DataFrame) -> pl.DataFrame:
        """Cells by single year, with weighted events and person-time."""
        weight, places, groups = self._survey.weight[self._person], self._places(cells), self._shape[0]
        return cells.with_columns(
            pl.Series("events", self._spans.ending(weight * self._event, groups)[places]),
            pl.Series(self._convention, self._spans.years(weight, groups)[places].clip(SLIVER**2)),
        )

    def poisson(self, cells: pl.DataFrame, terms: list[pl.Expr]) -> list[Ratio]:
        """A period's influence is its weighted score, over all the years that it touches, times the inverse
        of the information."""
        cells, design = poisson_design(cells, terms)
        events, years, year = (cells[name].to_numpy() for name in ("events", "person_years", "year"))
        estimates, model_errors = conditional_poisson(design, events, years, year)

        def by_year(values: Floats) -> Floats:
            return totals(year, values, self._shape[1]).take(year)

        with one_thread():
            relative = np.exp((design @ estimates).clip(-300, 300))
            rate = relative * by_year(events) / by_year(relative * years)
            fitted = rate * years
            centred = design - np.column_stack([by_year(x * fitted) / by_year(fitted) for x in design.T])
            per_event = centred @ np.linalg.pinv(centred.T @ (centred * fitted[:, None]), hermitian=True)
        return [
            self._ratio(estimates[k], cells, per_event[:, k], rate) if model_errors[k] < LARGEST_SE else {}
            for k in range(len(terms))
        ]

    def _ratio(self, log_ratio: float, cells: pl.DataFrame, per_event: Floats, rate: Floats) -> Ratio:
        places, (of_event, of_year) = self._places(cells), np.zeros((2, *self._shape))
        of_event[places], of_year[places] = per_event, per_event * rate
        score = self._event * self._spans.at_end(of_event) - self._spans.accrued(of_year)
        used = np.isin(self._group, places[0])
        person = self._person[used]
        error = self._survey.error(person, self._survey.weight[person] * score[used])
        if error.df < 1 or error.se < SLIVER:
            return {"ratio": exp(log_ratio), "note": NO_INTERVAL}
        return wald(log_ratio, error.se, error.df)
