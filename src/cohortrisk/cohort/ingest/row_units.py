"""Under `exams.long.unit`: bringing each value from its own row's unit to the one that its measure states."""

from dataclasses import replace

import polars as pl

from cohortrisk import units
from cohortrisk.cohort import values
from cohortrisk.cohort.files import Table
from cohortrisk.cohort.ingest import parsers
from cohortrisk.cohort.ingest.screens.watching import Watching
from cohortrisk.cohort.ingest.sources import Part
from cohortrisk.config.columns import Column
from cohortrisk.measures import MEASURES, name_of

_PLACE = "exams.long.unit"


class RowUnits:
    """A row that states no unit is in the measure's."""

    def __init__(self, watching: Watching) -> None:
        self._watching = watching
        self._spellings: dict[Table, list[str]] = {}

    def convert(self, part: Part, given: Column, key: str, stated: str | None) -> None:
        """A unit that cannot be converted is refused where the measure's units are listed, else doubted."""
        table, measured, known = part.source.table, part.cells[key], MEASURES.get(key)
        cells = parsers.cells_of(table, given, _PLACE, None, {})
        read = values.text(cells)
        if table not in self._spellings:
            found = table.frame.select(read.value.drop_nulls().unique()).collect(engine="streaming")
            self._spellings[table] = found.to_series().to_list()
        spellings = self._spellings[table]
        # As a number, the unit of each row takes little room.
        numbered = read.value.replace_strict(
            spellings, range(len(spellings)), default=None, return_dtype=pl.UInt32
        )
        row_unit = part.source.cell(_PLACE, lambda: replace(read, value=numbered), _PLACE, cells.shown).value
        shown, used = [*measured.shown, *cells.shown], measured.value.is_not_null()
        named = known or units.measure_as_stated(
            key, None
        )  # The name weight_kg states a unit, and hba1c does not.
        unit = stated or (named.unit if named else None)
        if unit is None:
            part.cells[key] = replace(measured, shown=shown)
            self._watching.mixed_units(part, key, spellings, pl.when(used).then(row_unit))
            return
        conversions = {n: units.conversion(one, unit, name_of(key)) for n, one in enumerate(spellings)}
        if known and known.other_units:
            listed = {units.spelling(one) for one in (str(known.unit), *known.other_units)}
            conversions |= {n: None for n, one in enumerate(spellings) if units.spelling(one) not in listed}
        value = measured.value
        for by in dict.fromkeys(by for by in conversions.values() if by and by != units.Conversion()):
            rows = row_unit.is_in([n for n, own in conversions.items() if own == by])
            value = pl.when(rows).then(measured.value * by.factor + by.offset).otherwise(value)
        part.cells[key] = replace(measured, value=value, shown=shown)
        unknown = used & row_unit.is_in([n for n, by in conversions.items() if by is None]).fill_null(False)
        remedy = (
            f'Respell it, as in unit: {{column: NAME, values: {{"WRITTEN": {unit}}}}}, or leave such rows '
            "out with exams.where."
        )
        if known and known.other_units:
            problem = f"a unit of {key} is not {' or '.join([str(known.unit), *known.other_units])}"
            part.cells[f"_unit {key}"] = replace(
                part.cells[key], bad=unknown, place=_PLACE, problem=problem, remedy=remedy
            )
        else:
            message = f"Values whose row has a unit that cannot be converted were taken as {unit}. {remedy}"
            self._watching.count_rows(part, key, "units_differ", name_of(key), message, unknown)
