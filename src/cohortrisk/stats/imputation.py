"""Multiple imputation by chained equations, with predictive mean matching.

van Buuren S, Groothuis-Oudshoorn K. J Stat Softw 2011;45(3). Little RJA. J Bus Econ Stat 1988;6:287.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl
from numpy.typing import NDArray

from cohortrisk import limits
from cohortrisk.errors import InputError
from cohortrisk.measures import name_of
from cohortrisk.stats.arrays import Floats
from cohortrisk.stats.threads import one_thread

Rows = NDArray[np.intp]

CYCLES = 10
DONORS = 5
RIDGE = 1e-5
"""Added to the diagonal, in proportion to it, so that collinear predictors do no harm."""
GRID = 1e6
"""Predictions are compared in millionths of a standard deviation, so equal people tie on any machine."""


@dataclass(frozen=True)
class _Variable:
    name: str
    terms: slice
    """Its rows of the design: one for a number, and one for each level but the last of a category."""
    observed: Rows
    missing: Rows


def impute(
    frame: pl.DataFrame,
    columns: Sequence[str],
    predictors: Sequence[str],
    imputations: int,
    seed: int,
    place: str = "Imputation",
) -> Iterator[pl.DataFrame]:
    """Copies of `frame`, in its row order, with the nulls of `columns` filled by other people's values.

    Each column is predicted from the other columns and the `predictors`. Numbers and flags enter as they
    are, and text as categories. Predictors may have nulls too; they are filled along the way but not
    returned. The draws depend on the seed and on the values, not on the order of the rows: rows that agree
    on every value are told apart by `id`, if there is one. `place` names the config key for errors.
    """
    names = list(dict.fromkeys([*columns, *predictors]))
    frame = frame.with_columns(pl.col(name).fill_nan(None) for name in names if frame[name].dtype.is_float())
    if not any(frame[name].has_nulls() for name in columns):
        return (frame for _ in range(imputations))
    for name in names:
        _check(frame[name], place)
    keys = [_comparable(frame[name]) for name in dict.fromkeys([*names, "id"]) if name in frame.columns]
    order = pl.DataFrame(keys).select(pl.arg_sort_by([k.name for k in keys], maintain_order=True)).to_series()
    design, variables = _design(pl.DataFrame(keys[: len(names)])[order])
    rows = order.to_numpy()

    def completed(number: int) -> pl.DataFrame:
        # The matrices are narrow, so more threads would only wait for each other.
        with one_thread():
            donors = _chain(design.copy(), variables, np.random.default_rng([seed, number]))
        filled = []
        for variable in variables:
            if variable.name in columns:
                source = np.arange(frame.height)
                source[rows[variable.missing]] = rows[donors[variable.name]]
                filled.append(frame[variable.name].gather(source))
        return frame.with_columns(filled)

    return map(completed, range(imputations))


def _comparable(values: pl.Series) -> pl.Series:
    numeric = values.dtype.is_numeric() or values.dtype == pl.Boolean
    return values.cast(pl.Float64 if numeric else pl.String)


def _check(values: pl.Series, place: str) -> None:
    name = name_of(values.name)
    if values.null_count() == values.len():
        raise InputError(
            f"{place}: '{name}' cannot be imputed, because nobody has a value of it. "
            "Supply it, assume a value for it, or leave it out."
        )
    if values.dtype.is_float() and values.is_infinite().any():
        raise InputError(f"{place}: '{name}' has infinite values. Make them missing, or correct them.")
    if not values.dtype.is_numeric() and values.n_unique() > limits.CATEGORIES:
        raise InputError(
            f"{place}: '{name}' has over {limits.CATEGORIES} categories, too many to impute with. "
            "Group them, or read the column as numbers."
        )


def _design(frame: pl.DataFrame) -> tuple[Floats, list[_Variable]]:
    """The design matrix (a constant first), and the variables that have nulls, fewest nulls first."""
    terms, variables = [np.ones(frame.height)], []
    for values in frame:
        start, missing = len(terms), values.is_null().to_numpy()
        if values.dtype == pl.String:
            levels = values.drop_nulls().unique().sort()
            terms += [(values == level).cast(pl.Float64).to_numpy() for level in levels[:-1]]
        else:
            numbers = values.to_numpy()
            terms.append((numbers - np.nanmean(numbers)) / (np.nanstd(numbers) or 1))
        if missing.any():
            span = slice(start, len(terms))
            variables.append(_Variable(values.name, span, np.flatnonzero(~missing), np.flatnonzero(missing)))
    return np.array(terms), sorted(variables, key=lambda variable: variable.missing.size)


def _chain(design: Floats, variables: list[_Variable], random: np.random.Generator) -> dict[str, Rows]:
    """One run of the chained equations: for each variable, the donor of each missing row."""
    donors = {v.name: random.choice(v.observed, v.missing.size) for v in variables}
    for v in variables:
        design[v.terms, v.missing] = design[v.terms, donors[v.name]]
    for _ in range(CYCLES if len(variables) > 1 else 1):
        for v in variables:
            donors[v.name] = _draw_donors(design, v, random)
            design[v.terms, v.missing] = design[v.terms, donors[v.name]]
    return donors


def _draw_donors(design: Floats, variable: _Variable, random: np.random.Generator) -> Rows:
    """Predictive mean matching: a donor for each missing row.

    A category is settled level by level (this level, or a later one), so no order is imposed on it.
    """
    others = np.delete(np.arange(len(design)), variable.terms)
    donors = random.choice(variable.observed, variable.missing.size)
    pool, waiting = variable.observed, np.arange(variable.missing.size)
    for term in range(variable.terms.start, variable.terms.stop):
        if not waiting.size:
            break
        fitted, drawn = _regression_draw(design, term, others, pool, variable.missing[waiting], random)
        donors[waiting] = pool[_match(fitted, drawn, random)]
        if term + 1 < variable.terms.stop:
            pool, waiting = pool[design[term, pool] == 0], waiting[design[term, donors[waiting]] == 0]
    return donors


def _regression_draw(
    design: Floats, term: int, others: Rows, pool: Rows, wanted: Rows, random: np.random.Generator
) -> tuple[Floats, Floats]:
    """Donors' predictions by least squares, and recipients' by a draw from the posterior.

    sigma*^2 = RSS / chi2(n - p) and beta* ~ N(beta, sigma*^2 (X'X)^-1): Rubin (1987), section 5.3.
    """
    known = design.take(pool, axis=1)
    products = known @ known.T
    others = others[products[others, others] > 0]
    gram = products[np.ix_(others, others)]
    root = np.linalg.cholesky(gram + RIDGE * np.diag(gram.diagonal()))
    rotated = np.linalg.solve(root, products[others, term])
    residual = max(products[term, term] - rotated @ rotated, 0)
    sigma = np.sqrt(residual / random.chisquare(max(pool.size - others.size, 1)))
    beta, draw = np.zeros((2, len(design)))
    beta[others] = np.linalg.solve(root.T, rotated)
    draw[others] = np.linalg.solve(root.T, rotated + sigma * random.standard_normal(others.size))
    return beta @ known, draw @ design.take(wanted, axis=1)


def _match(fitted: Floats, drawn: Floats, random: np.random.Generator) -> Rows:
    """For each recipient, one of the `DONORS` donors whose predictions are nearest.

    Donors with the same prediction share the choice by Bayesian-bootstrap weights. Without that, a few
    discrete predictors would send everyone to the same five donors.
    """
    # One sort of prediction and row packed together is several times faster than a stable argsort.
    bits, count = fitted.size.bit_length(), min(DONORS, fitted.size)
    packed = np.sort(np.rint(fitted * GRID).astype(np.int64) << bits | np.arange(fitted.size))
    ranked, order = packed >> bits, packed & (1 << bits) - 1
    # The nearest donors are a run of the ranking; it moves up once the recipient passes these midpoints.
    first = np.searchsorted((ranked[:-count] + ranked[count:]) / 2, np.rint(drawn * GRID))
    rises = ranked[1:] > ranked[:-1]
    tie = np.append(0, rises.cumsum())[first + random.integers(count, size=drawn.size)]
    edges = np.concatenate([[0], np.flatnonzero(rises) + 1, [fitted.size]])
    low, high = edges[tie], edges[tie + 1]
    shares = np.concatenate([[0], random.standard_exponential(fitted.size).cumsum()])
    point = shares[low] + random.random(drawn.size) * (shares[high] - shares[low])
    return np.asarray(order[np.clip(np.searchsorted(shares, point, "right") - 1, low, high - 1)])
