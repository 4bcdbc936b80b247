"""The one type that values take where they meet: in a comparison, a sum, or the branches of a CASE."""

from collections.abc import Sequence
from dataclasses import replace

from cohortrisk.expressions.types import Firmness, Kind, Type

_AMONG_CELLS = (Kind.CODE, Kind.NUMBER, Kind.TEXT, Kind.FLAG, Kind.LIST)
"""Text among numbers is reported as unreadable, and does not turn them into text."""
_AMONG_OTHERS = (Kind.TEXT, Kind.CODE, Kind.NUMBER, Kind.FLAG, Kind.LIST)


def common_type(types: Sequence[Type]) -> Type:
    known = [one for one in types if one.kind != Kind.NULL]
    if not known:
        return Type(Kind.NULL, min(one.firmness for one in types), all(one.constant for one in types))
    kind = _common_kind(known)
    varying = [one for one in known if not one.constant] or known
    model = next((one for one in varying if one.unit), varying[0])
    agreed = all(one.labels == model.labels for one in varying)
    spelt_out = kind == Kind.DATE and any(one.constant and one.kind != Kind.NUMBER for one in known)
    return replace(
        model,
        kind=kind,
        firmness=max(one.firmness for one in known),
        constant=all(one.constant for one in types),
        scaled=any(one.scaled for one in varying),
        dated=all(one.dated for one in varying) and not spelt_out,
        yes_no=all(one.yes_no for one in varying),
        levels=model.levels if len(known) == 1 else (),
        labels=model.labels if agreed else {},
    )


def _common_kind(types: Sequence[Type]) -> Kind:
    dates = [one for one in types if one.kind == Kind.DATE]
    others = [one for one in types if one.kind != Kind.DATE]
    undated = [one for one in others if one.firmness > Firmness.CELLS and not one.dated]
    # Dates such as 20050301 stay the digits that they are beside a value that is no date, such as 99999999.
    if dates and not (undated and all(one.dated for one in dates)):
        return Kind.DATE
    firmness = max(one.firmness for one in others)
    firmest = [one for one in others if one.firmness == firmness]
    kinds = {one.kind for one in firmest}
    cells = [one for one in others if one.firmness == Firmness.CELLS]
    written = [one for one in others if one.firmness == Firmness.WRITTEN]
    counts_of_days = bool(cells) and all(one.kind == Kind.NUMBER for one in cells)
    if firmest == written and kinds == {Kind.TEXT} and counts_of_days and all(one.dated for one in written):
        return Kind.DATE
    if kinds == {Kind.FLAG} and any(one.kind == Kind.NUMBER for one in written):
        return Kind.NUMBER
    if (
        firmest == cells
        and all(one.labels for one in cells)
        and any(one.labels != cells[0].labels for one in cells)
    ):
        return Kind.TEXT
    order = _AMONG_CELLS if firmness == Firmness.CELLS else _AMONG_OTHERS
    return next(kind for kind in order if kind in kinds)
