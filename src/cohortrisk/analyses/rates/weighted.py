"""The tables of rates under survey weights. Counts of people, events and person-years stay the sample's.

Errors need each person's part in every estimate, so the periods are cut again, one classification at a time.
"""

from dataclasses import dataclass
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

_CELL = ("category", "sex", "age_class")


@dataclass(frozen=True)
class Weighting:
    rates: Rates
    partitions: Partitions
    references: References

    def tables(self, cells: pl.DataFrame, years: pl.DataFrame, unweighted: Tables) -> Tables:
        """`unweighted` has any `smr` and `standard_weights`."""
        survey, names = Survey(self.partitions(())), ["rates", "rate_contrasts", "standardised_rates"]
        parts: list[Tables] = [{name: table(name) for name in (*names, "rate_ratios")}]
        smr, everyone = [], {}
        for (outcome, name), own in cells.group_by("outcome", "classification", maintain_order=True):
            labels = own["category"].unique(maintain_order=True).to_list()
            periods = self._periods(outcome, name, labels)
            pieces = _by_cell(periods, labels, self.rates, survey)
            by_year = years.filter(outcome=outcome, classification=name)
            for (convention,), rows in own.group_by("convention", maintain_order=True):
                found = WeightedCells(pieces, convention, survey)
                rows = _replaced(rows, [found.rate_columns(cell) for cell in rows.select(_CELL).rows()])
                if name == ALL:
                    everyone[convention] = rows
                design = Design(everyone[convention], found.standardised_columns)
                weights = unweighted.get("standard_weights")
                standardised = standardised_rates(rows, by_year, self.rates, weights, design)
                parts.append({"rates": _as_table("rates", rows), "standardised_rates": standardised})
                if name != ALL:
                    fits = WeightedYears(periods, labels, convention, self.rates.age_classes, survey)
                    ratios = rate_ratios(rows, fits.weighted(by_year), self.rates, fits.poisson)
                    parts.append({"rate_contrasts": self._contrasts(rows, found), "rate_ratios": ratios})
            if outcome in self.references:
                rows = unweighted["smr"].filter(outcome=outcome, classification=name)
                smr.append(_smr(rows, periods, labels, survey))
        order = pl.col("outcome").cast(pl.Enum(cells["outcome"].unique(maintain_order=True)))
        conventions = pl.col("convention").cast(pl.Enum(self.rates.computed))
        tables = {n: frame.sort(order, conventions, maintain_order=True) for n, frame in stack(parts).items()}
        return tables | ({"smr": pl.concat(smr)} if smr else {})

    def _periods(self, outcome: str, name: str, labels: list[str]) -> pl.DataFrame:
        """Everyone's, with `exam` as a position in `labels`, and with any observed and expected events."""
        parts, before = [], 0
        for part in self.partitions([] if name == ALL else [self.rates.classify[name].measure]):
            classifier = Classifier(part, self.rates, [name])
            periods, _ = classifier.periods(outcome)
            periods, categories = classifier.classified(periods, classifier.split(periods), name)
            positions = pl.Series([labels.index(one) if one in labels else 0 for one in categories.labels])
            if reference := self.references.get(outcome):
                periods = periods.hstack(against(periods, part, reference).select("observed", "expected"))
            code = positions.cast(pl.UInt8)[categories.codes[periods["exam"]]]
            parts.append(periods.with_columns(pl.col("person") + before, exam=code))
            before += part.people.height
        return pl.concat(parts, rechunk=True)

    def _contrasts(self, cells: pl.DataFrame, found: WeightedCells) -> pl.DataFrame:
        others = with_reference(cells, self.rates).filter(pl.col("category") != pl.col("reference"))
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


def _as_table(name: str, rows: pl.DataFrame) -> pl.DataFrame:
    return table(name, rows.select(column for column in declared(name).schema if column in rows.columns))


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
