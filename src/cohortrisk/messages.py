"""Messages that keep their facts as values, so that nothing has to read them back out of a sentence.

A note or a caution is written once, in parts. A result table prints it with the config's names, the report
prints it with labels, and small-cell suppression takes out what is `Sensitive`.
"""

import json
from collections.abc import Callable, Iterable
from dataclasses import astuple, dataclass
from typing import Any, Self

MASK = "*"
"""Printed in place of a hidden number."""


@dataclass(frozen=True)
class Sensitive:
    """A count of people, or one person's value. It is masked wherever small cells are hidden."""

    text: str


@dataclass(frozen=True)
class Share:
    """A count as a whole percentage. It is masked where 1% of the whole is a small count."""

    count: int
    whole: int
    noun: str = "people"

    @property
    def percent(self) -> float:
        return 100 * self.count / self.whole

    @property
    def text(self) -> str:
        if self.count == self.whole:
            return f"all {self.noun}" if self.noun in ("events", "periods") else "everyone"
        if self.percent < 1:
            return f"under 1% of {self.noun}"
        if self.percent > 99:
            return f"over 99% of {self.noun}"
        return f"{self.percent:.0f}% of {self.noun}"


@dataclass(frozen=True)
class MeasureName:
    """The report prints the measure's label."""

    text: str


@dataclass(frozen=True)
class ModelId:
    """The report prints the model's title."""

    text: str


@dataclass(frozen=True)
class Labelled:
    """Any other name that tables print as `text` and the report as `label`."""

    text: str
    label: str


Value = Sensitive | Share | MeasureName | ModelId | Labelled
Part = str | Value
Sentence = tuple[Part, ...]
_VALUES = {kind.__name__: kind for kind in (Sensitive, Share, MeasureName, ModelId, Labelled)}


@dataclass(frozen=True)
class Message:
    sentences: tuple[Sentence, ...]

    @property
    def text(self) -> str:
        """As a result table prints it."""
        return " ".join(map(plain, self.sentences))

    def replacing(self, change: Callable[[Value], Part]) -> Self:
        """The message with each of its values changed."""
        changed = (
            tuple(part if isinstance(part, str) else change(part) for part in sentence)
            for sentence in self.sentences
        )
        return type(self)(tuple(changed))

    def to_json(self) -> str:
        return json.dumps([list(map(_stored, sentence)) for sentence in self.sentences])

    @classmethod
    def from_json(cls, text: str) -> Self:
        return cls(tuple(tuple(map(_restored, sentence)) for sentence in json.loads(text)))


def say(*parts: Part) -> Message:
    """A message of one sentence."""
    return Message((parts,))


def plain(parts: Iterable[Part]) -> str:
    return "".join(part if isinstance(part, str) else part.text for part in parts)


def sentences(*notes: Message | str | None) -> Message | None:
    """The distinct sentences of several notes, as one. A string is a sentence that holds no value."""
    messages = (say(note) if isinstance(note, str) else note for note in notes if note)
    distinct = dict.fromkeys(sentence for message in messages for sentence in message.sentences)
    return Message(tuple(distinct)) if distinct else None


def with_commas(items: Iterable[Iterable[Part]]) -> Sentence:
    """The parts of several items, as a list within a sentence."""
    return tuple(part for item in items for part in (", ", *item))[1:]


def _stored(part: Part) -> str | list[object]:
    return part if isinstance(part, str) else [type(part).__name__, *astuple(part)]


def _restored(stored: str | list[Any]) -> Part:
    part: Part = stored if isinstance(stored, str) else _VALUES[stored[0]](*stored[1:])
    return part
