"""The cycles in a folder, pooled into one row for each examined adult."""

from collections.abc import Collection, Mapping
from pathlib import Path

import polars as pl

from cohortrisk import expressions
from cohortrisk.errors import InputError
from cohortrisk.results import Tables, table, total
from cohortrisk.results.checks import check_row
from cohortrisk.results.flow import flow_table
from cohortrisk.sources.nhanes.codebook import DEMOGRAPHICS, ID, codebook
from cohortrisk.sources.nhanes.cycle import Check, Cycle, read_cycle
from cohortrisk.sources.nhanes.files import find_files

FOUR_YEAR_CYCLES = ("1999-2000", "2001-2002")
REFERENCE_CYCLES = ("2003-2004", "2005-2006", "2007-2008", "2009-2010")
_TEXT = ("sex", "race", "cause", "activity")


def harmonise(folder: Path) -> tuple[pl.DataFrame, Tables]:
    """Examined adults in order of `id`, with the `flow` and `checks` that account for everyone else.

    Besides the codebook's columns there are `cycle`, which is its first year, and `survey_weight`.
    """
    found = find_files(folder)
    cycles = {cycle: read_cycle(cycle, files) for cycle, files in found.items() if DEMOGRAPHICS in files}
    people, checks = _pool(cycles)
    book = codebook()
    for cycle in book.cycles:
        if cycle not in cycles:
            message = f"The file is not in the folder, so the cycle {cycle} is left out."
            checks.append(check_row("absent_file", book.file_names(cycle)[DEMOGRAPHICS], 1, message))
    for remark in book.remarks:
        count = people.filter(expressions.condition(remark.where, people.schema, remark.subject)).height
        checks.append(check_row("nhanes", remark.subject, count, remark.message))
    counted = table("checks", [row for row in checks if row["count"]])
    return people, {"flow": _flow(cycles.values()), **total({"checks": counted})}


def reference_population(folder: Path) -> pl.DataFrame:
    """The examined adults of 2003-2010, from whom the shipped US models are built. No file may be absent."""
    found, book = find_files(folder), codebook()
    absent = [
        stem
        for cycle in REFERENCE_CYCLES
        for component, stem in book.file_names(cycle).items()
        if component not in found.get(cycle, {}) and component != "mortality"
    ]
    if absent:
        raise InputError(
            f"{folder} lacks these files of NHANES 2003-2010, the reference population: "
            f"{', '.join(dict.fromkeys(absent))}. Add them; docs/nhanes.md says where they are published."
        )
    return _pool({cycle: read_cycle(cycle, found[cycle]) for cycle in REFERENCE_CYCLES})[0]


def _pool(cycles: Mapping[str, Cycle]) -> tuple[pl.DataFrame, list[Check]]:
    parts = [part.people.with_columns(cycle=int(cycle[:4])) for cycle, part in cycles.items()]
    people = pl.concat(parts, how="diagonal_relaxed")
    weight, checks = _weight(people, cycles)
    columns = [
        pl.col(name)
        if name in people.columns
        else pl.lit(None, pl.String if name in _TEXT else pl.Float64).alias(name)
        for name in codebook().columns
        if not name.startswith("_")
    ]
    people = people.select(
        pl.col(ID).cast(pl.Int64).alias("id"), "cycle", weight.alias("survey_weight"), *columns
    )
    if people["id"].is_duplicated().any():
        raise InputError(
            "Two NHANES demographics files hold the same people, so one is a copy of another cycle's. "
            "Download them again, under the names that they were published with."
        )
    return people.sort("id"), [*(row for part in cycles.values() for row in part.checks), *checks]


def _weight(people: pl.DataFrame, cycles: Collection[str]) -> tuple[pl.Expr, list[Check]]:
    """The exam weight, scaled so that the pooled cycles add up to one US population.

    The two-year weights of 1999-2000 rest on the census of 1990 and later ones on that of 2000, so NCHS gives
    the first two cycles a four-year weight for use when both are pooled.
    """
    early = pl.col("cycle").is_in([int(cycle[:4]) for cycle in FOUR_YEAR_CYCLES])
    two_year = pl.col("WTMEC2YR") / len(cycles)
    if not set(FOUR_YEAR_CYCLES) <= set(cycles):
        return two_year, []
    four_year = people.filter(early)["WTMEC4YR"]
    if four_year.has_nulls():
        message = (
            "A demographics file of 1999-2002 lacks the four-year weight WTMEC4YR, so both cycles take "
            "their two-year weights, although those of 1999-2000 rest on an earlier census."
        )
        return two_year, [check_row("nhanes", "weight", len(four_year), message)]
    return pl.when(early).then(2 * pl.col("WTMEC4YR") / len(cycles)).otherwise(two_year), []


def _flow(cycles: Collection[Cycle]) -> pl.DataFrame:
    remaining = map(sum, zip(*(part.remaining for part in cycles), strict=True))
    return flow_table(
        "cohort", "NHANES", zip(["In the survey", *codebook().eligible], remaining, strict=True)
    )
