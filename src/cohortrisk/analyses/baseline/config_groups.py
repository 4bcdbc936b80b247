"""The key `by`: what divides a baseline into subgroups."""

from collections.abc import Iterator, Sequence
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, Discriminator, Field, Tag

from cohortrisk import limits
from cohortrisk.analyses.baseline.config import distinct
from cohortrisk.config.analysis import Claim, Expression, Limits, Reference
from cohortrisk.config.columns import as_list
from cohortrisk.config.fields import Breaks
from cohortrisk.quoting import sql_identifier
from cohortrisk.yaml_files import Section


class Cut(Section):
    """A measure in categories. A value equal to a break is in the upper one."""

    measure: str
    breaks: Annotated[Breaks, Field(min_length=1, max_length=limits.CATEGORIES - 1)]
    unit: str | None = None
    """The unit of `breaks`. Default: the unit in which the cohort holds the measure."""


Grouping = str | Cut


def grouping_name(grouping: Grouping) -> str:
    """What the tables call it."""
    return grouping if isinstance(grouping, str) else grouping.measure


def grouping_expression(grouping: Grouping) -> str:
    """The expression whose values make the groups."""
    if isinstance(grouping, str):
        return grouping
    quoted = sql_identifier(grouping.measure)
    return f"{quoted} / 1 {grouping.unit}" if grouping.unit else quoted


def grouping_references(by: Sequence[Grouping], key: str = "by") -> Iterator[Reference]:
    yield from (Reference(key, "measure", one.measure) for one in by if isinstance(one, Cut))


def grouping_claims(by: Sequence[Grouping], place: str, key: str = "by") -> Iterator[Claim]:
    """`place` is the entry's own key."""
    for one in by:
        if isinstance(one, str):
            yield Expression(subject=f"{place}.{key}", text=one, role="by")
        elif one.unit is None:
            yield Limits(subject=f"{place}.{key}", measure=one.measure, values=one.breaks)


def _each_once(by: list[Grouping]) -> list[Grouping]:
    distinct(list(map(grouping_name, by)))
    if "all" in by:
        raise ValueError("the group 'all' is always written. Remove it.")
    return by


def _kind(given: object) -> str:
    """Error messages leave out a tag that is in brackets."""
    return "[cut]" if isinstance(given, dict | Cut) else "[text]"


_Either = Annotated[Annotated[str, Tag("[text]")] | Annotated[Cut, Tag("[cut]")], Discriminator(_kind)]
Groupings = Annotated[list[_Either], BeforeValidator(as_list), AfterValidator(_each_once)]
