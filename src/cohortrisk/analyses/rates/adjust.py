"""Rate ratios adjusted for age and sex, and a test for trend, by Poisson regression on the cells."""

import warnings
from math import exp, inf
from typing import Any

import numpy as np
import polars as pl

from cohortrisk.analyses.rates.categories import UNKNOWN
from cohortrisk.analyses.rates.cell_rates import CLASSIFICATION, with_reference
from cohortrisk.analyses.rates.config import Rates
from cohortrisk.results import table
from cohortrisk.stats.wald import critical_value, two_sided_p

LARGEST_SE = 50.0
"""A log ratio with a larger standard error is running off to infinity."""

Ratio = dict[str, float]


def rate_ratios(cells: pl.DataFrame, rates: Rates) -> pl.DataFrame:
    """ln(rate) = sex + age class + category, with Wald intervals and tests.

    The trend replaces the category by its position (0, 1, 2, ...) and leaves out `unknown`. Categories
    with no order have no trend.
    """
    rows = []
    for key, group in with_reference(cells, rates).group_by(CLASSIFICATION, maintain_order=True):
        reference = group["reference"][0]
        events = dict(group.group_by("category", maintain_order=True).agg(pl.col("events").sum()).iter_rows())
        ratios = _ratios(group, reference, events)
        trend = _trend(group, by_breaks=rates.classify[str(key[-1])].breaks is not None)
        for category, count in events.items():
            row: dict[str, Any] = dict(zip(CLASSIFICATION, key, strict=True))
            years = sum(group.filter(category=category)["person_years"])
            row |= {"category": category, "reference": reference, "events": count, "person_years": years}
            if category == reference:
                row["ratio"] = 1.0
            elif not events.get(reference):
                row["note"] = "The reference category has no events."
            elif not count:
                row["note"] = "This category has no events."
            elif not ratios.get(category):
                row["note"] = "Cannot be told apart from age and sex."
            else:
                row |= ratios[category]
            rows.append(row | {f"trend_{name}": value for name, value in trend.items()})
    return table("rate_ratios", rows)


def _ratios(cells: pl.DataFrame, reference: str, events: dict[str, int]) -> dict[str, Ratio]:
    others = [category for category, count in events.items() if count and category != reference]
    if not others or not events.get(reference):
        return {}
    informative = cells.filter(pl.col("category").is_in([reference, *others]))
    estimates = _poisson(informative, [pl.col("category") == category for category in others])
    return dict(zip(others, estimates, strict=True))


def _trend(cells: pl.DataFrame, by_breaks: bool) -> Ratio:
    known = cells.filter(pl.col("category") != UNKNOWN)
    steps = known["rank"].n_unique()
    if steps < 2 or steps < known["category"].n_unique() or not known["events"].sum():
        return {}
    known = known.with_columns(position=pl.col("rank") if by_breaks else pl.col("rank").rank("dense"))
    return _poisson(known, [pl.col("position")])[0]


def _poisson(cells: pl.DataFrame, terms: list[pl.Expr]) -> list[Ratio]:
    """Poisson regression: the rate ratio for each term, or nothing where the cells do not determine it."""
    from scipy.linalg import qr
    from statsmodels.genmod.families import Poisson
    from statsmodels.genmod.generalized_linear_model import GLM

    # A sex or age class with no events has a fitted rate of 0 and says nothing about the ratios.
    cells = cells.filter(*(pl.col("events").sum().over(key) > 0 for key in ("sex", "age_class")))
    ages = [pl.col("age_class") == age for age in cells["age_class"].unique(maintain_order=True)]
    columns = [*terms, pl.col("sex") == "male", *ages]
    design = cells.select(c.cast(pl.Float64).alias(str(i)) for i, c in enumerate(columns)).to_numpy()
    determined = np.diag(np.linalg.pinv(design) @ design) > 1 - 1e-8
    # statsmodels can diverge on redundant columns, such as sex in a cohort of women. A determined term is
    # in every basis of the columns.
    basis = sorted(qr(design, mode="r", pivoting=True)[1][: np.linalg.matrix_rank(design)])
    events, years = (cells[name].to_numpy() for name in ("events", "person_years"))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Saturated and separated fits are judged by their errors, below.
        try:
            fit = GLM(events, design[:, basis], Poisson(), exposure=years).fit(tol=1e-10, scale=1.0)
        except ValueError:  # A fitted rate ran off to 0 or infinity.
            return [{} for _ in terms]
        found = dict(zip(basis, zip(fit.params, fit.bse, strict=True), strict=True))
    return [
        _wald(*found[i]) if fit.converged and determined[i] and 0 < found[i][1] < LARGEST_SE else {}
        for i in range(len(terms))
    ]


def _wald(log_ratio: float, se: float) -> Ratio:
    margin = critical_value(inf) * se
    return {
        "ratio": exp(log_ratio),
        "ci_low": exp(log_ratio - margin),
        "ci_high": exp(log_ratio + margin),
        "p_value": two_sided_p(log_ratio / se, inf),
    }
