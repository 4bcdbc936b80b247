"""Each category's rate against the reference category's, within sex and age class."""

from math import inf

import numpy as np
import polars as pl
from scipy.special import betaincinv

from cohortrisk.analyses.rates.age_classes import TICKS_PER_YEAR
from cohortrisk.analyses.rates.cell_rates import CLASSIFICATION, with_reference
from cohortrisk.analyses.rates.config import Rates
from cohortrisk.analyses.rates.tally import CELL
from cohortrisk.bands import age_labels
from cohortrisk.results import declared, table
from cohortrisk.stats.wald import critical_value


def rate_contrasts(cells: pl.DataFrame, pairs: pl.DataFrame, rates: Rates) -> pl.DataFrame:
    """Rate differences and ratios.

    A person can give time to both categories but has at most one event, so under `kahn` the two rates
    have covariance -p1 p2 sum_i(L1i L2i) / (sum(L1) sum(L2)), which enters the difference's standard
    error. Under `exact` it is 0. The ratio's interval is exact, conditional on the total of events.
    """
    cells = with_reference(cells, rates)
    stratum = [*CLASSIFICATION, "sex", "age_class"]
    is_reference = pl.col("category") == pl.col("reference")
    references = cells.filter(is_reference).select(*stratum, "events", "person_years", "rate", "variance")
    products = pairs.select(
        pl.col("outcome", "classification", "category"),
        pl.col("sex").cast(pl.String),
        age_class=pl.lit(pl.Series(age_labels(rates.age_classes))).gather(pl.col("age_class")),
        reference="other",
        convention=pl.lit("kahn"),
        product=pl.col("product").cast(pl.Float64) / float(TICKS_PER_YEAR) ** 2,
    )
    both = (
        cells.filter(~is_reference)
        .join(references, on=stratum, how="left", suffix="_0", maintain_order="left")
        .join(products, on=[*CELL, "reference", "convention"], how="left", maintain_order="left")
    )
    rate, rate_0, events_0 = pl.col("rate"), pl.col("rate_0"), pl.col("events_0")
    years, years_0 = pl.col("person_years"), pl.col("person_years_0")
    covariance = 0.0 - rate * rate_0 * pl.col("product").fill_null(0) / (years * years_0)
    eventless = pl.col("events") + events_0 == 0
    se = pl.when(~eventless).then((pl.col("variance") + pl.col("variance_0") - 2 * covariance).sqrt())
    low, high = _odds_limits(both["events"].to_numpy(), both["events_0"].fill_null(0).to_numpy())
    contrasts = both.with_columns(
        difference=rate - rate_0,
        covariance=covariance,
        se=se,
        ci_low=rate - rate_0 - critical_value(inf) * se,
        ci_high=rate - rate_0 + critical_value(inf) * se,
        ratio=pl.when(events_0 > 0).then(rate / rate_0),
        ratio_ci_low=pl.when(events_0 > 0).then(low * years_0 / years),
        ratio_ci_high=pl.when(events_0 > 0).then(high * years_0 / years),
        note=pl.when(events_0.is_null())
        .then(pl.lit("The reference category has no person-time here."))
        .when(eventless)
        .then(pl.lit("Neither category has an event."))
        .when(se.is_null())
        .then(pl.lit("Kahn's variance is undefined for one of the rates."))
        .when(events_0 == 0)
        .then(pl.lit("The reference category has no events, so there is no ratio.")),
    )
    return table(
        "rate_contrasts", contrasts.select(c for c in declared("rate_contrasts").schema if c in contrasts)
    )


def _odds_limits(events: np.ndarray, others: np.ndarray) -> tuple[pl.Series, pl.Series]:
    """Clopper-Pearson limits for the odds that an event is among `events` and not among `others`."""
    others = np.maximum(others, 1)
    low = np.where(events > 0, betaincinv(np.maximum(events, 1), others + 1, 0.025), 0)
    high = betaincinv(events + 1, others, 0.975)
    return pl.Series(low / (1 - low)), pl.Series(high / (1 - high))
