"""The questions that `cohortrisk init` left in a draft as FILL_IN, and that are still there."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import yaml

from cohortrisk.errors import InputError
from cohortrisk.measures import MEASURES

FILL_IN = "FILL_IN"
_FREE_TEXT = {"title", "data_note", "label", "outcome_note", "source"}
_EXPRESSIONS = {"expr", "status", "where", "prevalent"}
_NAMED = {"measures", "outcomes"}
"""Sections whose keys are the user's own names."""

Place = tuple[str | int, ...]


def is_blank_key(key: object) -> bool:
    """FILL_IN, FILL_IN_2 and so on stand for names that the user is to give."""
    return re.fullmatch(rf"{FILL_IN}(_\d+)?", str(key)) is not None


def blanks(content: Any, place: Place = ()) -> Iterator[Place]:
    """Where FILL_IN stands as a key, as a value or in an expression. Text that is only printed is free."""
    if isinstance(content, Mapping):
        for key, entry in content.items():
            if is_blank_key(key):
                yield (*place, key)
            else:
                yield from blanks(entry, (*place, key))
    elif isinstance(content, list | tuple):
        for index, entry in enumerate(content):
            yield from blanks(entry, (*place, index))
    elif isinstance(content, str) and not _is_free_text(place):
        unquoted = re.sub(r"'[^']*'|\"[^\"]*\"", "", content)
        in_expression = bool(place) and place[-1] in _EXPRESSIONS and re.search(rf"\b{FILL_IN}\b", unquoted)
        if content.strip() == FILL_IN or in_expression:
            yield place


def _is_free_text(place: Place) -> bool:
    parent, name, key = (None, None, None, *place)[-3:]
    own_unit = parent == "measures" and key == "unit" and name not in MEASURES
    return own_unit or (key in _FREE_TEXT and name not in _NAMED)


def refuse_unanswered(content: Mapping[str, Any], path: Path | None = None) -> None:
    """An InputError that lists each FILL_IN, with its line if the content is that of the file at `path`."""
    places = list(blanks(content))
    if not places:
        return
    root = None if path is None else yaml.compose(path.read_bytes(), yaml.SafeLoader)
    listed = []
    for place in places:
        key = ".".join(str(part) for part in place if not isinstance(part, int))
        listed.append(f"  {key}" if root is None else f"  line {_line(root, place)}: {key}")
    raise InputError(
        f"{path or 'The config'} still has {FILL_IN}, which marks what only you know:\n"
        + "\n".join(dict.fromkeys(listed))
        + f"\nReplace each {FILL_IN}. In a draft, the comment above it has the question and the candidates. "
        "`cohortrisk init --ask` puts the same questions in a terminal."
    )


def _line(node: yaml.Node, place: Place) -> int:
    """The line of the last key on the way to this place."""
    mark = node.start_mark
    for part in place:
        if isinstance(node, yaml.SequenceNode) and isinstance(part, int):
            node = node.value[part]
            mark = node.start_mark
        elif isinstance(node, yaml.MappingNode):
            for key, child in node.value:
                if key.value == str(part):
                    mark, node = key.start_mark, child
                    break
    return int(mark.line) + 1
