"""Each measure's values, in the unit in which the cohort holds them."""

import textwrap
from collections.abc import Iterator

import polars as pl

from cohortrisk import terminal
from cohortrisk.cohort.cohort import Cohort
from cohortrisk.config.data import DataConfig
from cohortrisk.measures import column_of


class Measures:
    def __init__(self, config: DataConfig) -> None:
        self._config = config
        self._numbers: dict[str, list[pl.DataFrame]] = {name: [] for name in config.measure_names()}
        self._levels: dict[str, set[str]] = {}

    def add(self, cohort: Cohort) -> None:
        for name, summaries in self._numbers.items():
            values = (cohort.people if name in self._config.people.measures else cohort.exams)[
                column_of(name)
            ]
            if values.dtype == pl.String:
                self._levels.setdefault(name, set()).update(values.unique().drop_nulls())
            number = pl.col("value") if values.dtype.is_numeric() else pl.lit(None, pl.Float64)
            summary = values.to_frame("value").select(
                count=pl.lit(values.count(), pl.Int64),
                missing=pl.lit(values.null_count(), pl.Int64),
                low=number.min(),
                sum=number.sum(),
                high=number.max(),
            )
            summaries.append(summary)

    def lines(self) -> Iterator[str]:
        rows = []
        for name, about in self._config.measures().items():
            summed = pl.concat(self._numbers[name]).select(
                pl.sum("count", "missing"), pl.min("low"), pl.sum("sum") / pl.sum("count"), pl.max("high")
            )
            count, missing, *numbers = summed.row(0)
            shown = [f"{number:.4g}" if count and name not in self._levels else "" for number in numbers]
            levels = textwrap.shorten(", ".join(sorted(self._levels.get(name, ()))), 40, placeholder=" ...")
            derived = self._config.measure_columns()[name].derive
            remark = f"{about.unit}, derived by {derived}" if derived else about.unit or levels
            rows.append([name, f"{count:,}", f"{missing:,}", *shown, remark])
        return terminal.table(["Measures", "values", "missing", "lowest", "mean", "highest", ""], rows)
