"""Where in the files a configured value comes from, in words."""

from collections.abc import Iterable, Sequence

from cohortrisk.cohort.files import Table
from cohortrisk.cohort.ingest.sources import Part, Role
from cohortrisk.config.columns import Column
from cohortrisk.wording import listed

_MOST_NAMES = 6


def parts_with(roles: Sequence[Role], key: str) -> list[Part]:
    return [part for role in roles for part in role.parts if key in part.cells]


def files(parts: Iterable[Part]) -> str:
    return _some(part.source.table.name for part in parts)


def columns(named: Iterable[tuple[Table, str]]) -> str:
    """Each with its variable label, if the file has one."""
    return _some(_described(table, name) for table, name in named)


def origin(roles: Sequence[Role], key: str, given: Column) -> str:
    """'`left` ("Date of emigration") in people.dta, with -9 as missing'."""
    parts = parts_with(roles, key)
    if not any(part.cells[key].shown for part in parts):
        return f"`{given.expr}` for everybody"
    if given.expr is None:
        text = columns((part.source.table, name) for part in parts for name in part.cells[key].shown)
    else:
        text = f"`{given.expr}`"
    text += f" in {files(parts)}"
    if given.missing:
        text += f" (with {listed(given.missing)} as missing)"
    return text


def _described(table: Table, name: str) -> str:
    label = table.descriptions.get(name, "").strip()
    return f'`{name}` ("{label}")' if label and label.casefold() != name.casefold() else f"`{name}`"


def _some(names: Iterable[str]) -> str:
    distinct = list(dict.fromkeys(names))
    if len(distinct) > _MOST_NAMES:
        return listed([*distinct[: _MOST_NAMES - 1], f"{len(distinct) - _MOST_NAMES + 1} more"])
    return listed(distinct)
