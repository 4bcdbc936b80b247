"""How an exposure enters a model: as an amount, yes or no, categories or a spline."""

from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import polars as pl
from numpy.typing import NDArray

from cohortrisk.analyses.association.config import Exposure
from cohortrisk.analyses.baseline.terms import Term, TooFewValuesError, expand
from cohortrisk.analyses.rates.categories import band
from cohortrisk.bands import number_label
from cohortrisk.errors import InputError
from cohortrisk.measures import column_for, has_order
from cohortrisk.quoting import sql_text
from cohortrisk.stats.arrays import Floats, positions, quantiles
from cohortrisk.stats.splines import spline_basis

Form = Literal["amount", "yes_no", "categories", "spline"]


@dataclass(frozen=True)
class Coding:
    """It is fixed from everyone's recorded values, and then holds in each group and imputation."""

    name: str
    form: Form
    per: float | None = None
    labels: tuple[str, ...] = ()
    """Of the levels. Yes or no has two."""
    reference: int = 0
    """Among the levels."""
    ordered: bool = False
    cuts: tuple[float, ...] = ()
    """Between the levels, if they are ranges."""
    values: tuple[str | float, ...] = ()
    """Of the levels, if they are not."""
    knots: tuple[float, ...] = ()
    centre: float = 0
    """The value that a spline's ratios are against."""
    note: str | None = None

    @property
    def compared(self) -> list[int]:
        """The levels that have a coefficient."""
        return [level for level in range(len(self.labels)) if level != self.reference]

    @property
    def column_names(self) -> list[str]:
        if self.form == "spline":
            return [f"spline({self.name}) {number}" for number in range(1, len(self.knots))]
        if self.form == "categories":
            return [f"{self.name}: {self.labels[level]}" for level in self.compared]
        return [self.name]

    def encode(self, values: pl.Series) -> NDArray[Any]:
        """Each row's level or, without levels, its value."""
        if self.cuts:
            return band(values.to_numpy(), self.cuts)
        if self.labels:
            given = values if values.dtype.is_numeric() else values.cast(pl.String)
            return given.replace_strict(
                self.values, range(len(self.values)), return_dtype=pl.UInt8
            ).to_numpy()
        return values.to_numpy() / (self.per or 1)

    def columns(self, encoded: NDArray[Any]) -> list[NDArray[Any]]:
        if self.labels:
            return [encoded == level for level in self.compared]
        return spline_basis(encoded, self.knots) if self.knots else [encoded]


def fix_coding(keys: Exposure, values: pl.Series, weights: pl.Series | None, place: str) -> Coding:
    """Quantiles, the SD and the median are weighted, and knots are not. Raises TooFewValuesError."""
    if values.null_count() == len(values):
        raise TooFewValuesError(place, f"Nobody has a value of {keys.name}.")
    if keys.categorical or not values.dtype.is_numeric():
        if given := next(
            (key for key in ("per", "breaks", "quantiles", "spline") if getattr(keys, key)), None
        ):
            raise InputError(
                f"{place}: '{keys.measure}' holds text, so each value is a level. Remove '{given}'."
            )
        return _levels(keys, values, place)
    if keys.breaks:
        coding = _ranges(keys, keys.breaks)
        lowest = int(coding.encode(values.drop_nulls()).min())
        return replace(coding, reference=lowest) if keys.reference is None else coding
    numbers = values.drop_nulls().to_numpy()
    weight = None if weights is None else weights.filter(values.is_not_null()).to_numpy()
    if keys.quantiles:
        return _quantile_groups(keys, numbers, weight, place)
    if keys.spline:
        return _spline(keys, values, float(_quantiles(numbers, weight, 2)[0]), place)
    of_the_value = keys.summary in ("latest", "first", "max", "min")
    if keys.per is None and of_the_value and ((numbers == 0) | (numbers == 1)).all():
        yes_no = Coding(keys.name, "yes_no", labels=("0", "1"), values=(0.0, 1.0))
        return yes_no if keys.reference is None else _levels(keys, values, place)
    if keys.reference is not None:
        raise InputError(
            f"{place}.reference: '{keys.measure}' is fitted as an amount, which has no reference. If its "
            "values are codes, add 'categorical: true'. Otherwise give 'breaks', or remove 'reference'."
        )
    if keys.per != "sd":
        return Coding(keys.name, "amount", keys.per or 1)
    if not np.ptp(numbers):
        raise TooFewValuesError(place, f"Everyone has the same {keys.name}, so it has no SD.")
    squares = (numbers - np.average(numbers, weights=weight)) ** 2
    variance = np.average(squares, weights=weight) * len(numbers) / (len(numbers) - 1)
    return Coding(keys.name, "amount", float(np.sqrt(variance)))


def _ranges(keys: Exposure, cuts: list[float]) -> Coding:
    labels = tuple(keys.labels[: len(cuts) + 1])
    reference = labels.index(keys.reference_label)
    return Coding(keys.name, "categories", labels=labels, reference=reference, ordered=True, cuts=tuple(cuts))


def _quantiles(numbers: Floats, weight: Floats | None, groups: int) -> Floats:
    if weight is None:
        return quantiles(np.sort(numbers), None, np.arange(1, groups), groups)
    order = np.argsort(numbers, kind="stable")
    return quantiles(numbers[order], positions(numbers[order], weight[order]), np.arange(1, groups), groups)


def _quantile_groups(keys: Exposure, numbers: Floats, weight: Floats | None, place: str) -> Coding:
    """Tied values stay together, in the upper group. If many share the lowest, they are a group alone."""
    found = pl.Series(_quantiles(numbers, weight, len(keys.labels))).round_sig_figs(12).to_numpy()
    above_lowest = numbers.min(where=numbers > numbers.min(), initial=np.inf)
    # Two cuts with no value between them would make an empty group.
    firsts = {
        numbers.min(where=numbers >= cut, initial=np.inf): cut
        for cut in np.where(found > numbers.min(), found, above_lowest)
    }
    cuts = sorted(float(cut) for first, cut in firsts.items() if first < np.inf)
    if not cuts or keys.reference_label not in keys.labels[: len(cuts) + 1]:
        reason = f"Too many share a value of {keys.name} to make {keys.quantiles} groups. Give 'breaks'."
        raise TooFewValuesError(place, reason)
    note = f"Tied values gave {len(cuts) + 1} quantile groups, not {keys.quantiles}."
    return replace(_ranges(keys, cuts), note=None if len(cuts) == len(found) else note)


def _as_term(function: str, keys: Exposure, values: pl.Series, place: str, *options: str) -> Term:
    """Levels and knots follow the rules for any term."""
    text = f"{function}({', '.join([keys.as_expression, *options])})"
    (term,) = expand([text], values.to_frame(column_for(keys.measure)), place)
    return term


def _levels(keys: Exposure, values: pl.Series, place: str) -> Coding:
    named = keys.reference
    if named and values.dtype.is_numeric():
        named = {"no": "0", "yes": "1"}.get(named.lower(), named)
    term = _as_term("category", keys, values, place, *([sql_text(named)] if named else []))
    if len(term.levels) < 2:
        raise TooFewValuesError(place, f"Everyone has the same {keys.name}.")
    labels = tuple(level if isinstance(level, str) else number_label(level) for level in term.levels)
    reference = term.levels.index(term.reference)
    ordered = has_order(keys.measure)
    return Coding(
        keys.name, "categories", labels=labels, reference=reference, ordered=ordered, values=term.levels
    )


def _spline(keys: Exposure, values: pl.Series, median: float, place: str) -> Coding:
    term = _as_term("spline", keys, values, place, str(keys.spline))
    centre = median if keys.reference is None else float(keys.reference)
    if not ((values <= centre).any() and (values >= centre).any()):
        raise InputError(
            f"{place}.reference: {keys.reference} is beyond every value of {keys.name}. Choose one among "
            "them, or state the 'unit' that it is in."
        )
    return Coding(keys.name, "spline", knots=term.knots, centre=centre, note=term.note)
