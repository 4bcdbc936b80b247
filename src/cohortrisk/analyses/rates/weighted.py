"""The tables of rates under survey weights. Counts of people, events and person-years stay the sample's.

Errors need each person's part in every estimate, so the periods are cut again, one classification at a time.
"""

from collections.abc import Iterator
from typing import Any

import polars as pl

from cohortrisk.analyses.rates.adjust import rate_ratios
from cohortrisk.analyses.rates.age_classes import split_by_age
from cohortrisk.analyses.rates.categories import ALL
from cohortrisk.analyses.rates.cell_rates import with_reference
from cohortrisk.analyses.rates.classifier import Classifier, Partitions
from cohortrisk.analyses.rates.config import Rates
from cohortrisk.analyses.rates.expected import References, against
from cohortrisk.analyses.rates.standardise import Design, standardised_rates
from cohortrisk.analyses.rates.survey import Survey
from cohortrisk.analyses.rates.weighted_cells import Cell, WeightedCells
from cohortrisk.analyses.rates.weighted_ratios import WeightedYears
from cohortrisk.bands import age_labels
from cohortrisk.results import Tables, declared, stack, table
from cohortrisk.stats.arrays import dot

_TABLES = ("rates", "rate_contrasts", "standardised_rates", "rate_ratios")
_CELL = ("category", "sex", "age_class")


class Weighting:
    def __init__(self, rates: Rates, partitions: Partitions, references: References, further: Tables) -> None:
        """`further` has any `standard_weights`, and any `smr` without weights."""
        self._rates, self._partitions, self._references, self._further = (
            rates,
            partitions,
            references,
            further,
        )
        self._survey = Survey(partitions(()))
        self._everyone: dict[str, pl.DataFrame] = {}
        """By convention, the cells of `all` for the outcome in hand. They come before its others."""

    def tables(self, cells: pl.DataFrame, years: pl.DataFrame) -> Tables:
        parts: list[Tables] = [{name: table(name) for name in _TABLES}]
        for (outcome, name), own in cells.group_by("outcome", "classification", maintain_order=True):
            parts += self._classification(
                outcome, name, own, years.filter(outcome=outcome, classification=name)
            )
        order = pl.col("outcome").cast(pl.Enum(cells["outcome"].unique(maintain_order=True)))
        conventions = pl.col("convention").cast(pl.Enum(self._rates.computed))
        found = stack(parts)
        return found | {name: found[name].sort(order, conventions, maintain_order=True) for name in _TABLES}

    def _classification(
        self, outcome: str, name: str, cells: pl.DataFrame, years: pl.DataFrame
    ) -> Iterator[Tables]:
        labels = cells["category"].unique(maintain_order=True).to_list()
        periods = self._periods(outcome, name, labels)
        if outcome in self._references:
            rows = self._further["smr"].filter(outcome=outcome, classification=name)
            yield {"smr": _smr(rows, periods, labels, self._survey)}
            periods = periods.drop("observed", "expected")
        yield from self._by_age_class(
            name, cells, years, _by_cell(periods, labels, self._rates, self._survey)
        )
        for convention in self._rates.computed if name != ALL else ():
            fits = WeightedYears(periods, labels, convention, self._rates.age_classes, self._survey)
            rows = cells.filter(convention=convention)
            yield {"rate_ratios": rate_ratios(rows, fits.weighted(years), self._rates, fits.poisson)}
            del fits

    def _by_age_class(
        self, name: str, cells: pl.DataFrame, years: pl.DataFrame, pieces: dict[Cell, pl.DataFrame]
    ) -> Iterator[Tables]:
        for convention in self._rates.computed:
            found, rows = WeightedCells(pieces, convention, self._survey), cells.filter(convention=convention)
            rows = _replaced(rows, [found.rate_columns(cell) for cell in rows.select(_CELL).rows()])
            if name == ALL:
                self._everyone[convention] = rows
            design = Design(self._everyone[convention], found.standardised_columns)
            weights = self._further.get("standard_weights")
            yield {
                "rates": table("rates", rows.drop("rank", "weighted_events", "weighted_years")),
                "rate_contrasts": self._contrasts(rows, found),
                "standardised_rates": standardised_rates(rows, years, self._rates, weights, design),
            }

    def _periods(self, outcome: str, name: str, labels: list[str]) -> pl.DataFrame:
        """Everyone's, with `exam` as a position in `labels`, and with any observed and expected events."""
        parts, before = [], 0
        for part in self._partitions([] if name == ALL else [self._rates.classify[name].measure]):
            classifier = Classifier(part, self._rates, [name])
            periods, _ = classifier.periods(outcome)
            periods, categories = classifier.classified(periods, classifier.split(periods), name)
            positions = pl.Series([labels.index(one) if one in labels else 0 for one in categories.labels])
            if reference := self._references.get(outcome):
                periods = periods.hstack(against(periods, part, reference).select("observed", "expected"))
            code = positions.cast(pl.UInt8)[categories.codes[periods["exam"]]]
            parts.append(periods.with_columns(pl.col("person") + before, exam=code))
            before += part.people.height
        return pl.concat(parts, rechunk=True)

    def _contrasts(self, cells: pl.DataFrame, found: WeightedCells) -> pl.DataFrame:
        others = with_reference(cells, self._rates).filter(pl.col("category") != pl.col("reference"))
        rows = []
        for row in others.select(declared("rate_contrasts").labels.split()).to_dicts():
            cell, reference = ((row[key], row["sex"], row["age_class"]) for key in ("category", "reference"))
            rows.append(row | found.contrast_columns(cell, reference))
        return table("rate_contrasts", rows)


def _by_cell(
    periods: pl.DataFrame, labels: list[str], rates: Rates, survey: Survey
) -> dict[Cell, pl.DataFrame]:
    pieces, ages = split_by_age(periods, survey.people, rates.age_classes), age_labels(rates.age_classes)
    pieces = pieces.with_columns(survey.people["sex"][pieces["person"]])
    cells = pieces.partition_by("exam", "sex", "age_class", as_dict=True, include_key=False)
    return {(labels[code], sex, ages[age]): rows for (code, sex, age), rows in cells.items()}


def _replaced(rows: pl.DataFrame, columns: list[dict[str, Any]]) -> pl.DataFrame:
    schema = {name: pl.String if name == "note" else pl.Float64 for name in columns[0]}
    return rows.with_columns(pl.DataFrame(columns, schema=schema))


def _smr(rows: pl.DataFrame, periods: pl.DataFrame, labels: list[str], survey: Survey) -> pl.DataFrame:
    """The ratio of the weighted totals of observed and expected events."""
    periods = periods.select(
        "person", "exam", "observed", "expected", survey.people["sex"][periods["person"]]
    )
    columns = []
    for row in rows.to_dicts():
        found = {name: row[name] for name in ("ratio", "ci_low", "ci_high", "note")}
        if row["ratio"] is not None:
            own = periods.filter(exam=labels.index(row["category"])).filter(
                pl.col("observed") | (pl.col("expected") > 0),
                pl.col("sex") == row["sex"] if row["sex"] != ALL else True,
            )
            person, expected = own["person"].to_numpy(), own["expected"].to_numpy()
            weight, observed = survey.weight[person], own["observed"].cast(pl.Float64).to_numpy()
            total = dot(weight, expected)
            ratio = dot(weight, observed) / total
            error = survey.error(person, weight * (observed - ratio * expected) / total)
            found = {name: (error.columns(ratio) | {"ratio": ratio})[name] for name in found}
        columns.append(found)
    return _replaced(rows, columns)
