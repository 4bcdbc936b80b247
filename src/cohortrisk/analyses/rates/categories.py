"""Each exam's category in a classification."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl
from numpy.typing import NDArray

from cohortrisk import limits
from cohortrisk.analyses.rates.config import Classification, SummarisedMeasure
from cohortrisk.analyses.rates.history import summarise
from cohortrisk.bands import category_labels, number_label
from cohortrisk.cohort.cohort import Cohort, demographics
from cohortrisk.errors import InputError, suggest
from cohortrisk.measures import DEMOGRAPHICS, HELD_AS_STATED, MEASURES, column_of, measure_in
from cohortrisk.units import conversion, unit_remedy

ALL = "all"
UNKNOWN = "unknown"


@dataclass(frozen=True)
class Categories:
    codes: pl.Series
    """For each row of `cohort.exams`, a position in `labels`."""
    labels: list[str]
    """The last is `unknown`."""
    ranks: list[float]
    """Numbers that put the labels in order, whichever labels other partitions hold."""


def band(values: NDArray[np.float64], breaks: Sequence[float]) -> NDArray[np.uint8]:
    """How many of the breaks are at or below each value. For a few, this beats a binary search."""
    count = np.zeros(len(values), dtype=np.uint8)
    for bound in breaks:
        count += (values >= bound).view(np.uint8)
    return count


def classify(cohort: Cohort, name: str, classification: Classification) -> Categories:
    """Categories from what was known at each exam. A value equal to a break is in the upper category."""
    values = summaries(cohort, f"rates.classify.{name}", classification)
    if breaks := classification.breaks:
        labels = [*category_labels(breaks), UNKNOWN]
        numbers = values.fill_null(np.nan).to_numpy()
        codes = np.where(np.isnan(numbers), np.uint8(len(labels) - 1), band(numbers, breaks))
        return Categories(pl.Series(codes), labels, [*range(len(labels) - 1), float("inf")])
    if values.dtype == pl.String:
        values = values.replace(UNKNOWN, None)
    distinct = values.drop_nulls().unique().sort()
    refuse_many_categories(name, len(distinct))
    if values.dtype == pl.String:
        levels = MEASURES[classification.measure].levels if classification.measure in MEASURES else ()
        labels = distinct.to_list()
        ranks = [float(levels.index(label) if label in levels else len(levels)) for label in labels]
    else:
        labels, ranks = [number_label(value) for value in distinct], distinct.to_list()
    positions = values.replace_strict(
        distinct, range(len(labels)), default=len(labels), return_dtype=pl.UInt8
    )
    return Categories(positions, [*labels, UNKNOWN], [*ranks, float("inf")])


def refuse_many_categories(name: str, count: int) -> None:
    if count > limits.CATEGORIES:
        raise InputError(
            f"rates.classify.{name}: the values make over {limits.CATEGORIES} categories. Add 'breaks'."
        )


def summaries(cohort: Cohort, place: str, classification: SummarisedMeasure) -> pl.Series:
    """The summary at each row of `cohort.exams`, in the stated unit. Errors name the key `place`."""
    measure, summary = classification.measure, classification.summary
    exams = cohort.exams.select("person", "time")
    column = column_of(measure)
    if measure in DEMOGRAPHICS:
        people = cohort.people.select("sex", "birth")[exams["person"]]
        known = exams.hstack(people).with_columns(demographics(pl.col("time"), cohort.birth_dates))
        values = known[measure]
    elif column in cohort.exams.columns:
        values = cohort.exams[column]
    elif column in cohort.people.columns:
        values = cohort.people[column][exams["person"]]
    else:
        measures = filter(None, map(measure_in, [*cohort.exams.columns, *cohort.people.columns]))
        hint = suggest(measure, [*measures, *DEMOGRAPHICS])
        raise InputError(f"{place}.measure: there is no measure '{measure}'. {hint}")
    if values.dtype.is_numeric():
        in_unit = in_stated_unit(values, cohort.units, place, classification)
        found = summarise(exams.with_columns(value=in_unit), summary, classification.threshold)
        return _rounded(found, classification)
    if classification.breaks or summary not in ("latest", "first"):
        raise InputError(f"{place}: '{measure}' holds text. Use the summary latest or first, no 'breaks'.")
    return summarise(exams.with_columns(value=values.cast(pl.String)), summary)


def in_stated_unit(
    values: pl.Series, units: Mapping[str, str], place: str, keys: SummarisedMeasure
) -> pl.Series:
    """A measure's values in the keys' `unit`. `units` are the cohort's."""
    measure = keys.measure
    if keys.unit and (stated := HELD_AS_STATED.get(measure)):
        held = units.get(measure) or ("" if stated.unit_required else stated.unit)
        if (by := conversion(held or "", keys.unit, measure)) is None:
            raise InputError(f"{place}.unit: {measure} is in no known unit. {unit_remedy(measure)}")
        values = values * by.factor + by.offset
    return _rounded(values / keys.unit_size(), keys)


def _rounded(values: pl.Series, keys: SummarisedMeasure) -> pl.Series:
    """Rounding keeps a value that is on a break, but for unit conversion or division, on that break."""
    return values.round_sig_figs(12) if keys.decimals is None else values.round(keys.decimals)
