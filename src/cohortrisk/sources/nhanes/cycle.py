"""One two-year cycle: its components joined, and the codebook's columns derived from them."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from cohortrisk import expressions
from cohortrisk.results.checks import check_row
from cohortrisk.sources.nhanes.codebook import DEMOGRAPHICS, ID, codebook
from cohortrisk.sources.nhanes.components import check_people, decode, read_component
from cohortrisk.ties import DIGITS

Check = dict[str, str | int]


@dataclass(frozen=True)
class Cycle:
    people: pl.DataFrame
    remaining: list[int]
    """The number of people at the start and after each condition of eligibility."""
    checks: list[Check]


def read_cycle(cycle: str, files: Mapping[str, Path]) -> Cycle:
    """The eligible people, with the demographic variables and every column that the files allow.

    A column that rests on an absent file is left out altogether. Skip patterns would fill it for some
    people, such as those who take no exercise, and they would then pass for a random sample.
    """
    book = codebook()
    definitions = book.definitions(cycle)
    origins = _origins(definitions)
    used = set[str]().union(*origins.values())
    listing = book.components[DEMOGRAPHICS]
    everyone = read_component(files[DEMOGRAPHICS], listing, listing.provides)
    people, _ = decode(files[DEMOGRAPHICS], everyone, listing)
    remaining = [people.height]
    for reason, condition in book.eligible.items():
        people = people.filter(expressions.condition(condition, people.schema, reason))
        remaining.append(people.height)

    checks = []
    for name, stem in book.file_names(cycle).items():
        component = book.components[name]
        if name == DEMOGRAPHICS:
            continue
        if name not in files:
            lost = [column for column, sources in origins.items() if sources & {*component.provides}]
            definitions = {column: text for column, text in definitions.items() if column not in lost}
            shown = ", ".join(column for column in lost if not column.startswith("_"))
            message = f"The file is not in the folder, so everyone of {cycle} lacks: {shown}."
            checks.append(check_row("absent_file", stem, people.height, message))
            continue
        needed = [variable for variable in component.variables if component.sums or variable in used]
        frame = read_component(files[name], component, needed)
        check_people(files[name], frame, component, everyone[ID], cycle)
        frame, refusals = decode(files[name], frame.join(people, on=ID, how="semi"), component)
        people = people.join(frame, on=ID, how="left")
        message = "Values coded as refused, unknown or not measurable are read as missing."
        checks.append(check_row("missing_code", f"NHANES {name}", refusals, message))

    for column, text in definitions.items():
        values = people.with_columns(expressions.value(text, people.schema, column).alias(column))[column]
        if values.dtype == pl.Boolean:
            values = values.cast(pl.Int8)
        # Rounded, so that a derived number which is on a boundary is not a last bit below it.
        people = people.with_columns(values.round(DIGITS) if values.dtype.is_float() else values)
    return Cycle(people, remaining, checks)


def _origins(definitions: Mapping[str, str]) -> dict[str, set[str]]:
    """The files' variables on which each column rests."""
    origins: dict[str, set[str]] = {}
    for column, text in definitions.items():
        origins[column] = {v for name in expressions.columns(text, column) for v in origins.get(name, {name})}
    return origins
