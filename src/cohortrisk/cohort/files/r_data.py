"""A data frame in an .rds, .rda or .RData file.

The `rdata` package parses the file, and runs no R code. Its tree is converted here because its own
conversion knows neither dates nor haven's labelled columns.
"""

import warnings
from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl

from cohortrisk.cohort.files.frames import typed_table
from cohortrisk.cohort.files.opened import Opened
from cohortrisk.cohort.files.table import Note, Table, name_columns
from cohortrisk.cohort.files.time_zones import local_times
from cohortrisk.errors import InputError

_LATIN1, _UTF8 = 1 << 2, 1 << 3
"""The bits with which R marks a string's encoding."""
_SECONDS = {"secs": 1, "mins": 60, "hours": 3600, "days": 86400, "weeks": 604800}


def read_r_data(file: Opened) -> Table:
    from rdata.parser import parse_data

    with file.reading("R data", "Save the data frame alone with saveRDS()."), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        workspace = file.start(2) == b"RD"
        parsed = parse_data(file.path.read_bytes(), extension=".rda" if workspace else ".rds")
        tree = _Tree(file.options.encoding or parsed.extra.encoding or "utf-8")
        objects = tree.pairs(parsed.object) if workspace else tree.members(parsed.object)
        frames = {name: node for name, node in objects.items() if "data.frame" in tree.strings(node, "class")}
        member = file.choose("member", file.options.member, list(frames), "data frames")
        return tree.table(frames[member], f"{file.name} ({member})" if len(frames) > 1 else file.name)


class _Tree:
    def __init__(self, encoding: str) -> None:
        self.encoding = encoding
        self.notes: list[Note] = []

    def pairs(self, node: Any) -> dict[str, Any]:
        """A pair list: the objects of a workspace, or an object's attributes."""
        found = {}
        while node is not None and node.info.type.name == "LIST":
            tag = node.tag.referenced_object or node.tag
            found[self.string(tag.value) or ""], node = node.value
        return found

    def members(self, node: Any) -> dict[str, Any]:
        """The object of an .rds file or, if it is a plain list, its elements."""
        if node.info.type.name != "VEC" or self.strings(node, "class"):
            return {"data": node}
        return dict(zip(self.strings(node, "names"), node.value, strict=False))

    def string(self, node: Any) -> str | None:
        if node.value is None:
            return None
        marked = "cp1252" if node.info.gp & _LATIN1 else "utf-8" if node.info.gp & _UTF8 else None
        return str(node.value.decode(marked or self.encoding.replace("ANSI_X3.4-1968", "utf-8")))

    def attribute(self, node: Any, name: str) -> list[Any]:
        found = self.pairs(node.attributes).get(name)
        vector = None if found is None else self.vector(found)
        return [] if vector is None else vector.to_list()

    def strings(self, node: Any, name: str) -> list[str]:
        return [text or "" for text in self.attribute(node, name)]

    def vector(self, node: Any) -> pl.Series | None:
        kind = node.info.type.name
        if kind == "STR":
            return pl.Series([self.string(element) for element in node.value], dtype=pl.String)
        if kind not in ("LGL", "INT", "REAL"):
            return None
        values = pl.Series(np.array(np.ma.getdata(node.value)))
        values = values.set(pl.Series(np.ma.getmaskarray(node.value)), None)
        return values.fill_nan(None) if kind == "REAL" else values

    def table(self, node: Any, name: str) -> Table:
        columns, labels, descriptions, units = [], {}, {}, {}
        headers = name_columns(self.strings(node, "names"), name)
        for header, part in zip(headers, node.value, strict=True):
            values = self.column(part, header)
            if values is None:
                self.notes.append(
                    Note("unread_column", 1, f"'{header}' is a list or matrix, so it was skipped.")
                )
                continue
            columns.append(values.alias(header))
            descriptions[header] = "".join(self.strings(part, "label")[:1])
            if values.dtype == pl.Duration:
                units[header] = self.strings(part, "units")[0]
            if (coded := self.pairs(part.attributes).get("labels")) is not None:
                pairs = zip(self.attribute(part, "labels"), self.strings(coded, "names"), strict=False)
                labels[header] = {code: label for code, label in pairs if code is not None}
        if not columns:
            raise InputError(f"{name} has no plain columns. Save a data frame of numbers, text and dates.")
        table = typed_table(pl.DataFrame(columns).lazy(), name, labels, descriptions)
        return replace(table, notes=self.notes, duration_units=units)

    def column(self, node: Any, header: str) -> pl.Series | None:
        values, classes = self.vector(node), self.strings(node, "class")
        if values is None or self.attribute(node, "dim")[1:] not in ([], [1]):
            return None
        if "factor" in classes:
            return pl.Series(self.attribute(node, "levels"), dtype=pl.String).gather(values - 1)
        if "integer64" in classes:
            whole = np.array(np.ma.getdata(node.value), dtype=np.float64).view(np.int64)
            return pl.Series(whole).replace(np.iinfo(np.int64).min, None)
        if "Date" in classes:
            return values.cast(pl.Float64).floor().cast(pl.Int32, strict=False).cast(pl.Date)
        if "POSIXct" in classes:
            zone = "".join(self.strings(node, "tzone")[:1])
            moments, assumed = local_times(values.cast(pl.Float64), zone, header)
            if assumed:
                self.notes.append(assumed)
            return moments
        if "difftime" in classes:
            milliseconds = values.cast(pl.Float64) * (1000 * _SECONDS[self.strings(node, "units")[0]])
            return milliseconds.round().cast(pl.Int64, strict=False).cast(pl.Duration("ms"))
        if declared := self.attribute(node, "na_values"):
            values = values.replace(declared, [None] * len(declared))
        if span := self.attribute(node, "na_range"):
            values = values.set(values.is_between(*span).fill_null(False), None)
        return values
