"""Values of a measure that contradict its unit, are implausible or look like codes for 'missing'."""

import polars as pl

from cohortrisk import units
from cohortrisk.cohort.ingest.evidence import Sign, Terms
from cohortrisk.cohort.ingest.problems import PLACE, ProblemLog
from cohortrisk.cohort.ingest.screens.clusters import Clusters
from cohortrisk.cohort.ingest.screens.stray_codes import StrayCodes
from cohortrisk.cohort.ingest.screens.watchers import report_code
from cohortrisk.cohort.ingest.sources import ID
from cohortrisk.config.columns import unit_size
from cohortrisk.measures import MEASURES, Measure, name_of

_ORDERED = (("dbp", "sbp"), ("hdl", "total_cholesterol"), ("ldl", "total_cholesterol"))
"""Pairs of measures of which the first is the lower."""
_SAME_VALUES = Sign(
    "values_disagree",
    "Values that equal those of the measure which they should be below, as most do. Check the two columns.",
    lambda sums: sums["equal"] > max(4, sums["both"] / 2),
)


class Screen:
    """Watches one numeric measure, in the file's unit, over all partitions. `name` is its column."""

    def __init__(
        self, name: str, place: str, unit: str | None, log: ProblemLog, derived: bool = False
    ) -> None:
        self.name, self.place, self.log, self.derived = name, place, log, derived
        self.known = units.known_measure(name, unit) or Measure(name)
        self.size = unit_size(name, unit)
        self.unit = unit or self.known.unit
        self._codes = StrayCodes.of_measure(self.known.plausible, self.size)
        self._clusters = Clusters()

    def converted(self, rows: pl.DataFrame) -> pl.DataFrame:
        """The rows with the measure in the cohort's unit."""
        low, high = self._codes.add(rows, self.name)
        if self.known.plausible is None or self.name not in MEASURES:
            self._clusters.add(rows[self.name])
        in_unit = units.converted(pl.col(self.name), units.Conversion(self.size))
        held = rows.with_columns(in_unit)
        ends = pl.Series(self.name, [low, high] if low <= high else [], pl.Float64).to_frame().select(in_unit)
        self._screen_range(
            rows.select(*PLACE, written=pl.col(self.name), held=held[self.name]), ends.to_series()
        )
        return held

    def _screen_range(self, rows: pl.DataFrame, ends: pl.Series) -> None:
        known, held = self.known, pl.col("held")
        ordinary = all(ends.is_between(*one).all() for one in (known.plausible, known.typical) if one)
        suspect = rows.clear() if ordinary else rows
        if known.plausible:
            outside = suspect.filter(~held.is_between(*known.plausible))
            self._note_implausible(outside, *known.plausible)
            uncoded = outside.filter(~pl.col("written").is_in(list(self._codes.certain))).height
            self.log.weigh("implausible_value", name_of(self.name), uncoded, rows["held"].count(), 0.05)
        # A measure that is held as stated may be the user's own, until an equation is to read it.
        if self.name in MEASURES and (typical := known.typical or (known.other_units and known.plausible)):
            counts = _counts_by_part(rows, "held")
            self._contradiction(suspect.filter(held < typical[0]), counts, "low")
            self._contradiction(suspect.filter(held > typical[1]), counts, "high")

    def _note_implausible(self, rows: pl.DataFrame, low: float, high: float) -> None:
        """An extreme value is a note. One that hardly anybody has, or that fits another unit, is a doubt."""
        limits = f"{low / self.size:.4g} to {high / self.size:.4g} {self.unit or ''}".strip()
        written, held = pl.col("written"), pl.col("held")
        extreme = "They are 0 or less, or 3 times too high. If they mean no value, list them under `missing`."
        reasons = {extreme: (held <= 0) | (held > 3 * high)}
        if self.known.unit_required and self.known.other_units:
            sizes = {str(self.known.unit): 1.0, **self.known.other_units}
            fitting = {
                f"They would fit {unit}. If the column mixes units, use `expr` or exams.long.unit.": (
                    written * size
                ).is_between(low, high)
                for unit, size in sizes.items()
            }
            reasons = fitting | reasons
        coded = written.is_in(list(self._codes.certain))
        for reason, chosen in reasons.items():
            message = f"Values outside {limits} were kept. {reason}"
            self.log.note(
                "implausible_value",
                name_of(self.name),
                rows.filter(chosen, ~coded),
                [ID, self.name],
                message,
                doubt=True,
            )
            rows = rows.filter(~chosen | coded)
        message = f"Values outside {limits} were kept."
        self.log.note("implausible_value", name_of(self.name), rows, [ID, self.name], message)

    def _contradiction(self, outside: pl.DataFrame, counts: dict[int, int], side: str) -> None:
        """The unit is contradicted when, in one file or visit, most values are outside the typical range."""
        spelt = [unit for unit in (self.known.unit, *self.known.other_units) if unit]
        others = [unit for unit in spelt if unit_size(self.name, unit) != self.size]
        change = (
            f"If all are in {others[0]}, set 'unit: {others[0]}'" if others else "Convert them with `expr`"
        )
        if self.derived:
            change = "Check the units of the measures that it is derived from"
        for part, count in counts.items():
            self.log.refuse(
                outside.filter(_part=part),
                [self.name],
                f"{self.place}: most values are too {side} to be {self.unit or 'right'}",
                f"{change}. If they stand for no value, list them under `missing`.",
                among=count,
                scope=part,
            )

    def finish(self) -> None:
        if count := self._clusters.smaller_group():
            message = "Values in a group far from the rest. If their unit differs, convert them with `expr`."
            self.log.count("units_differ", name_of(self.name), count, message, doubt=True)
        if self._codes.high >= 2**53:
            message = (
                "Values of a measure with more digits than a number keeps. For codes, add 'kind: category'."
            )
            self.log.count("long_code", name_of(self.name), self._codes.count, message, doubt=True)
        for code, rows in self._codes.found():
            report_code(self.log, name_of(self.name), self.name, self._codes.written(code), rows)


def _counts_by_part(rows: pl.DataFrame, name: str) -> dict[int, int]:
    parts = rows["_part"]
    if len(parts) and parts.min() == parts.max():
        return {parts[0]: rows[name].count()}
    return dict(rows.group_by("_part").agg(pl.col(name).count()).rows())


def screen_pairs(rows: pl.DataFrame, section: str, log: ProblemLog) -> None:
    """Values that are each plausible, but not together. If that is the rule, the columns are swapped."""
    for low, high in _ORDERED:
        if low in rows.columns and high in rows.columns:
            above = rows[low] > rows[high]
            wrong, keys = rows.select(PLACE).filter(above), [ID, low, high]
            log.note("values_disagree", low, wrong, keys, f"Values above {high} were kept.")
            equal = rows.select(PLACE).filter(rows[low] == rows[high])
            sums: Terms = {"equal": equal.height, "both": above.count()}
            log.suspect(_SAME_VALUES, low, sums, equal, keys)
            what = f"{section}.measures.{low}: most values are above {high}"
            remedy = "Check that the two columns are not swapped, and the unit of each."
            log.refuse(wrong, keys, what, remedy, among=above.count())
