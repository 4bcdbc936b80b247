"""What the first rows of a file show about its columns."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice
from pathlib import PurePath
from typing import Any

import polars as pl

from cohortrisk.cohort import values
from cohortrisk.cohort.files import ROW, Table
from cohortrisk.cohort.files.table import folded
from cohortrisk.column_names import words
from cohortrisk.draft import labels, vocabulary
from cohortrisk.draft.vocabulary import is_named, stem

SURVEY_CELLS = 5_000_000
MOST_LEVELS = 1000
FEW_LEVELS = 6


@dataclass(eq=False)
class Variable:
    """A column or, in a file with a row for each measurement, the values under one name."""

    name: str
    cells: values.Cells
    description: str = ""

    def read(self, expression: pl.Expr) -> pl.Series:
        return self.cells.table.frame.select(expression).collect().to_series()

    def is_named(self, pattern: str) -> bool:
        return is_named(self.name, pattern) or is_named(self.description, pattern)

    @cached_property
    def kind(self) -> str:
        return values.kind(self.cells)

    @cached_property
    def texts(self) -> pl.Series:
        return self.read(values.text(self.cells).value)

    @cached_property
    def numbers(self) -> pl.Series:
        return self.read(values.number(self.cells).value)

    @cached_property
    def levels(self) -> list[str]:
        """The distinct values, as labels where they have them, the commonest first."""
        counts = self.texts.drop_nulls().alias("text").value_counts()
        return counts.sort("count", "text", descending=[True, False])["text"].head(MOST_LEVELS).to_list()

    @cached_property
    def codes(self) -> pl.Series:
        """As `texts`, but never as labels."""
        return self.read(values.text(replace(self.cells, labels={})).value)

    @cached_property
    def counts(self) -> dict[str, int]:
        """The rows that hold each of the commonest codes, in the order of the codes."""
        counts = self.codes.drop_nulls().alias("code").value_counts()
        commonest = counts.sort("count", "code", descending=[True, False]).head(MOST_LEVELS)
        return dict(commonest.sort(pl.col("code").cast(pl.Float64, strict=False), "code").rows())

    @cached_property
    def meanings(self) -> dict[str, str]:
        """Each code in words: its value label, what the variable's label says of it, or else itself."""
        labelled = {str(code).removesuffix(".0"): label for code, label in self.cells.labels.items()}
        stated = labels.codes_in(self.description) | labelled
        return {code: stated.get(code, code).strip() for code in self.counts}

    @property
    def label(self) -> str:
        """As evidence: the name, with the variable's label if that adds to it."""
        plain = words(self.description) in ("", words(self.name))
        return self.name if plain else f"{self.name} ('{self.description.strip()}')"

    @property
    def summary(self) -> str:
        """As evidence: the codes with their counts, or the range."""
        if (self.kind == "date" or self.quantile(0) > 18_000_000) and self.dates.count():
            held = f"runs from {self.dates.min()!s} to {self.dates.max()!s}"
        elif self.numbers.count() and (len(self.counts) > FEW_LEVELS or self._is_measured):
            held = f"runs from {self.quantile(0):.6g} to {self.quantile(1):.6g}"
        else:
            listed = (f"{self.meanings[code]} ({rows:,})" for code, rows in self.counts.items())
            held = "holds " + ", ".join(islice(listed, FEW_LEVELS))
            if len(self.counts) > FEW_LEVELS:
                held += " and more"
        empty = self.texts.null_count()
        return f"{self.label} {held}" + (f", with {empty:,} empty" if empty else "")

    @property
    def _is_measured(self) -> bool:
        """Whether its numbers are amounts, however few, and not codes."""
        return len(self.counts) > 2 and self.quantile(0.5) > FEW_LEVELS and not self.cells.labels

    @cached_property
    def dates(self) -> pl.Series:
        return self.read(values.date(self.cells).value)

    @cached_property
    def is_flag(self) -> bool:
        return bool(self.levels) and not self.read(values.flag(self.cells).bad).any()

    def quantile(self, share: float) -> float:
        """NaN if there are no numbers."""
        found = self.numbers.quantile(share)
        return float("nan") if found is None else float(found)


@dataclass(eq=False)
class Survey:
    """One table, or several alike whose rows are stacked."""

    table: Table
    files: list[dict[str, Any]]
    """Each one's `path` and options, as the config gives them."""
    used: set[str] = field(default_factory=set)

    def __post_init__(self) -> None:
        most = max(1000, SURVEY_CELLS // len(self.table.columns))
        rows = self.table.frame.head(most).collect()
        self.is_whole = rows.height < most
        self.site: Variable | None = None
        """A column within whose values the ids are numbered."""
        self.table, self.height = replace(self.table, frame=rows.lazy()), rows.height
        self.variables = [
            Variable(
                name, values.column(self.table, name, self.table.name), self.table.descriptions.get(name, "")
            )
            for name in self.table.columns
            if not (rows.schema[name].is_nested() or rows.schema[name] in (pl.Time, pl.Object, pl.Binary))
        ]

    def free(self) -> Iterator[Variable]:
        """The columns that have no role yet."""
        return (one for one in self.variables if one.name not in self.used and one is not self.id)

    def named(self, pattern: str) -> Iterator[Variable]:
        """The free columns with such a name, and any value. Those named so come before those labelled so."""
        found = sorted(
            (one for one in self.free() if one.is_named(pattern)), key=lambda v: not is_named(v.name, pattern)
        )
        return (one for one in found if one.levels)

    def take(self, variable: Variable) -> str:
        self.used.add(variable.name)
        return variable.name

    @cached_property
    def id(self) -> Variable | None:
        for pattern in vocabulary.ID:
            for variable in self.variables:
                if variable.is_named(pattern) and len(variable.levels) > min(2, self.height / 10):
                    return variable
        ending = [v for v in self.variables if re.search(r"\b(id|nr|no)$|^id\b", words(v.name))]
        return next((one for one in [*ending, *self.variables[:1]] if self._could_be_id(one)), None)

    @property
    def id_is_sure(self) -> bool:
        return self.id is not None and any(self.id.is_named(pattern) for pattern in vocabulary.ID)

    def _could_be_id(self, variable: Variable) -> bool:
        known = vocabulary.meaning(variable.name, vocabulary.MEASURE_NAMES) or variable.is_named(
            vocabulary.AGE
        )
        roles = (vocabulary.SEX, vocabulary.EXIT, vocabulary.EXAM_TIME, vocabulary.STATUS, vocabulary.SITE)
        timed = vocabulary.subject(variable.name, f"{vocabulary.TIME_WORDS}|{vocabulary.STATUS_WORDS}")
        if known or timed is not None or variable.is_named("|".join(roles)):
            return False
        if variable.kind == "date" or variable.texts.has_nulls():
            return False
        whole = (variable.numbers.drop_nulls() % 1 == 0).all()
        return whole and variable.texts.n_unique() > max(2, self.height / 100)

    def identify(self, id: Variable | None, site: Variable | None = None) -> None:
        """Tell people apart by these columns. With none, each row is a person."""
        self.id, self.site = id, site
        if site:
            self.take(site)
        for derived in ("ids", "repeats"):
            self.__dict__.pop(derived, None)

    def people_in(self, rows: pl.Series) -> int:
        """How many people have a row on which this is true."""
        return self.ids.filter(rows.fill_null(False)).n_unique()

    @cached_property
    def ids(self) -> pl.Series:
        if self.id is None:
            return pl.int_range(self.height, eager=True).cast(pl.String)
        ids = self.id.read(values.identifier(self.id.cells).value)
        return ids if self.site is None else self.site.codes + "/" + ids

    @cached_property
    def repeats(self) -> bool:
        """Whether people have several rows. A stray duplicate does not make it so."""
        return self.ids.drop_nulls().n_unique() < 0.98 * self.ids.count()

    def varies(self, variable: Variable) -> bool:
        """Whether a column changes within people, in more than a stray few."""
        if self.id is None:
            return False
        rows = pl.DataFrame({"id": self.ids, "text": variable.texts}).drop_nulls()
        return rows.n_unique() > 1.005 * rows["id"].n_unique()

    def share_ids_with(self, people: "Survey") -> bool:
        """Whether the table can be matched to the people. Its id becomes the column named as theirs is."""
        alike = (one for one in self.variables if people.id and stem(one.name) == stem(people.id.name))
        if not self.id_is_sure or (self.id and not self.id.is_named(vocabulary.ID[0])):
            self.identify(next(alike, self.id))
        if people.site:
            self.identify(self.id, next((v for v in self.variables if v.is_named(vocabulary.SITE)), None))
        return self.id is not None

    @property
    def disease(self) -> str | None:
        """The outcome that the file, sheet or member is named for."""
        file = self.files[0]
        name = PurePath(file.get("sheet") or file.get("member") or file["path"]).name
        return vocabulary.meaning(name.split(".")[0], vocabulary.DISEASES)

    def is_like(self, other: "Survey") -> bool:
        mine, theirs = (set(map(folded, one.table.columns)) for one in (self, other))
        return len(mine & theirs) >= 0.8 * max(len(mine), len(theirs))

    def stacked(self, other: "Survey") -> "Survey":
        """Both, with the columns that both have."""
        pairs = {name: found for name in self.table.columns if (found := other.table.find(name))}
        theirs = other.table.frame.select(ROW, *(pl.col(found).alias(name) for name, found in pairs.items()))
        frame = pl.concat([self.table.frame.select(ROW, *pairs), theirs], how="vertical_relaxed")
        headers = {name: self.table.headers[name] for name in pairs}
        return Survey(replace(self.table, frame=frame, headers=headers), self.files + other.files)

    def file_keys(self) -> dict[str, Any]:
        """`file` and its options."""
        if len(self.files) > 1:
            return {"file": [file if len(file) > 1 else file["path"] for file in self.files]}
        return {"file" if key == "path" else key: value for key, value in self.files[0].items()}
