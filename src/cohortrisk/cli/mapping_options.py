"""The options that say where a model's inputs are in a table. Each stands for a key of a config's value."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

import typer

from cohortrisk.errors import InputError

_PANEL = "Reading the table as it is. All but --columns may be repeated"


def _option(name: str, metavar: str, text: str) -> Any:
    return typer.Option(name, metavar=metavar, help=text, rich_help_panel=_PANEL)


ColumnNames = Annotated[
    list[str] | None, _option("--column", "NAME=COLUMN", "An input's column, as in sbp=SYSBP.")
]
Expressions = Annotated[
    list[str] | None,
    _option("--expr", "NAME=SQL", 'An input worked out from columns, as in "smoker=CIGS > 0".'),
]
Derivations = Annotated[
    list[str] | None,
    _option(
        "--derive",
        "NAME=EQUATION",
        "egfr=ckd_epi_2021 from creatinine, or bmi=weight_height from weight_kg and height_cm.",
    ),
]
Recodes = Annotated[
    list[str] | None,
    _option(
        "--recode", "NAME=CODE:VALUE,...", "What codes mean, as in sex=1:male,2:female or smoker=1:yes,2:no."
    ),
]
MissingCodes = Annotated[
    list[str] | None, _option("--missing", "NAME=CODE,...", "Codes for no value, as in sbp=999,-9.")
]
ColumnsFile = Annotated[
    Path | None,
    _option("--columns", "FILE", "A YAML file with the same for each input, or a cohort's config."),
]
ReadingOptions = Annotated[
    list[str] | None,
    _option("--option", "KEY=VALUE", "How to read the file, as in sheet=Exams or header_row=3."),
]


def keys_by_input(
    columns: list[str] | None,
    expressions: list[str] | None,
    recodes: list[str] | None,
    missing: list[str] | None,
    derivations: list[str] | None = None,
) -> dict[str, dict[str, Any]]:
    found: dict[str, dict[str, Any]] = {}
    for key, texts, example in (
        ("column", columns, "sbp=SYSBP"),
        ("expr", expressions, '"smoker=CIGS > 0"'),
        ("derive", derivations, "egfr=ckd_epi_2021"),
    ):
        for name, value in _pairs(texts, f"--{key}", example):
            if found.setdefault(name, {key: value}) != {key: value}:
                raise InputError(f"--{key} {name}={value}: {name} is mapped twice. Keep one.")
    for name, listed in _pairs(recodes, "--recode", "smoker=1:yes,2:no"):
        meanings = found.setdefault(name, {}).setdefault("values", {})
        for pair in listed.split(","):
            code, colon, meaning = (part.strip() for part in pair.rpartition(":"))
            if not colon or not meaning:
                raise InputError(
                    f"--recode {name}={listed}: write CODE:VALUE for each code, as in smoker=1:yes,2:no. "
                    "Codes for no value go under --missing."
                )
            if meanings.setdefault(code, meaning) != meaning:
                raise InputError(f"--recode {name}={listed}: '{code}' is recoded twice. Keep one.")
    for name, listed in _pairs(missing, "--missing", "sbp=999"):
        found.setdefault(name, {}).setdefault("missing", []).extend(
            code.strip() for code in listed.split(",")
        )
    return found


def _pairs(texts: list[str] | None, option: str, example: str) -> Iterator[tuple[str, str]]:
    for text in texts or ():
        name, _, value = (part.strip() for part in text.partition("="))
        if not name or not value:
            raise InputError(f"{option} {text}: write an input's name and = first, as in {option} {example}.")
        yield name, value
