"""How a message spells a setting: as an option of a command, or as an argument in Python."""

import shlex
from collections.abc import Mapping, Sequence
from typing import Any, Literal, Protocol

Setting = Literal["units", "assume", "values", "columns", "options", "reference", "by_cause"]
"""By its name in Python."""
Key = Literal["column", "expr", "values", "missing", "derive"]


class Wording(Protocol):
    def argument(self, setting: Setting) -> str:
        """The setting's name."""
        ...

    def assignment(self, setting: Setting, name: str, value: str) -> str:
        """The setting, with this value for this name."""
        ...

    def mapping(self, name: str, key: Key, value: Any) -> str:
        """One key of an input's mapping."""
        ...

    def command(self, name: str) -> str: ...


class _CommandLine:
    _OPTIONS: Mapping[Setting, str] = {
        "units": "--unit",
        "assume": "--assume",
        "values": "--set",
        "columns": "--columns",
        "options": "--option",
        "reference": "--reference",
        "by_cause": "--by-cause",
    }
    _KEYS: Mapping[Key, str] = {
        "column": "--column",
        "expr": "--expr",
        "values": "--recode",
        "missing": "--missing",
        "derive": "--derive",
    }

    def argument(self, setting: Setting) -> str:
        return self._OPTIONS[setting]

    def assignment(self, setting: Setting, name: str, value: str) -> str:
        return f"{self._OPTIONS[setting]} {shlex.quote(f'{name}={value}')}"

    def mapping(self, name: str, key: Key, value: Any) -> str:
        if isinstance(value, Mapping):
            value = [f"{code}:{meaning}" for code, meaning in value.items()]
        if isinstance(value, Sequence) and not isinstance(value, str):
            value = ",".join(map(str, value))
        return f"{self._KEYS[key]} {shlex.quote(f'{name}={value}')}"

    def command(self, name: str) -> str:
        return f"'cohortrisk {name}'"


class _Python:
    def argument(self, setting: Setting) -> str:
        return f"`{setting}`"

    def assignment(self, setting: Setting, name: str, value: str) -> str:
        written = value if value.replace(".", "", 1).isdecimal() else repr(value)
        return f"{setting}={{{name!r}: {written}}}"

    def mapping(self, name: str, key: Key, value: Any) -> str:
        entry = value if key == "column" else {key: value}
        return f"columns={{{name!r}: {entry!r}}}"

    def command(self, name: str) -> str:
        return f"cohortrisk.{name}()"


COMMAND_LINE: Wording = _CommandLine()
PYTHON: Wording = _Python()
