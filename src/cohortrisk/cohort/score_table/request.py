"""What a user says of a table of people, as Python's arguments or as a command's options."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from typing import Any, TypeAlias

from cohortrisk.cohort.score_table.wording import PYTHON, Setting, Wording
from cohortrisk.config.files import FileOptions, options_from
from cohortrisk.errors import InputError, suggest

Settings: TypeAlias = Mapping[str, Any] | Sequence[str] | None
"""{'hdl': 'mmol/L'}, or as on the command line, ['hdl=mmol/L']."""
Columns: TypeAlias = Mapping[str, Any] | str | PathLike[str] | None
"""Each input's column, or the keys of a config's value; or a YAML file of them; or a cohort's config."""

_EXAMPLES = {"units": ("hdl", "mmol/L"), "assume": ("lvh", "0"), "values": ("sbp", "120")}


@dataclass(frozen=True)
class Request:
    columns: Columns = None
    overrides: Mapping[str, Mapping[str, Any]] | None = None
    """Keys that replace those of `columns`, by input."""
    units: Settings = None
    assume: Settings = None
    """Stands in for missing values."""
    values: Settings = None
    """Values to compare with."""
    options: Settings = None
    """How to read the file."""
    wording: Wording = PYTHON

    def assigned(self, setting: Setting, used: Sequence[str], unused: Collection[str] = ()) -> dict[str, str]:
        """A setting's values for the `used` names. Those of `unused` pass, so one line suits all models."""
        found: dict[str, str] = {}
        argument = self.wording.argument(setting)
        for name, value in _pairs(getattr(self, setting), argument):
            if not name or not value:
                example = self.wording.assignment(setting, *_EXAMPLES[setting])
                raise InputError(f"{argument} {name or value}: write a name and a value, as in {example}.")
            if name not in used and name not in unused:
                place = self.wording.assignment(setting, name, value)
                raise InputError(f"{place}: the model has no input '{name}'. {suggest(name, used)}")
            if found.setdefault(name, value) != value:
                raise InputError(f"{argument} gives {name} twice: {found[name]} and {value}. Keep one.")
        return {name: value for name, value in found.items() if name in used}

    def file_options(self) -> FileOptions:
        argument = self.wording.argument("options")
        if isinstance(self.options, Mapping):
            return options_from(self.options, argument)
        return options_from(dict(_pairs(self.options, argument)), argument)


def _pairs(settings: Settings, argument: str) -> list[tuple[str, str]]:
    if isinstance(settings, Mapping):
        return [(str(name).strip(), str(value).strip()) for name, value in settings.items()]
    if settings is not None and not isinstance(settings, Collection):
        raise InputError(f"{argument} is a {type(settings).__name__}. Give a dict of names and values.")
    texts = [settings] if isinstance(settings, str) else settings or ()
    return [(name.strip(), value.strip()) for name, _, value in (str(text).partition("=") for text in texts)]
