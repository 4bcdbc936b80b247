"""An estimate with its uncertainty, and the reason when there is none."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

from cohortrisk.messages import Message, sentences
from cohortrisk.stats.arrays import Floats
from cohortrisk.stats.sampling import Design
from cohortrisk.stats.wald import Scale

Fields = dict[str, Any]
"""Part of a row of a result table."""

ROUNDING = 1e-12


class NotEstimableError(Exception):
    """These people do not determine the statistic. `note` is the reason, for a table."""

    def __init__(self, reason: Message | str | None) -> None:
        self.note = sentences(reason)
        super().__init__(self.note and self.note.text)


@dataclass(frozen=True)
class Estimate:
    """A point estimate with its influence function. The standard error is worked out only if it is read."""

    value: float
    design: Design
    find_influence: Callable[[], Floats]
    note: Message | str | None = None
    model_se: float | None = None
    """A likelihood's own standard error, used in place of the influence values."""
    too_few: str | None = None
    """Why these people give no standard error."""

    @cached_property
    def influence(self) -> Floats:
        return self.find_influence()

    @cached_property
    def se(self) -> float | None:
        if self.too_few or self.design.df < 1:
            return None
        if self.model_se is not None:
            return self.model_se
        se = math.sqrt(max(self.design.variance(self.influence), 0))
        return se if se > ROUNDING * max(abs(self.value), 1) else None

    def settled(self) -> Self:
        """The same estimate, holding its influence values and none of the arrays they were made from."""
        influence = self.influence
        return replace(self, find_influence=lambda: influence)

    def minus(self, other: Self) -> Self:
        """The difference of two estimates from the same people."""
        return type(self)(
            self.value - other.value,
            self.design,
            lambda: self.influence - other.influence,
            sentences(self.note, other.note),
            too_few=self.too_few or other.too_few,
        )

    def cells(self, scale: Scale) -> Fields:
        """The estimate with its standard error and Wald interval, or a note that says why it has none."""
        if self.se is None or not scale.holds(self.value):
            few_clusters = "too few clusters" if self.design.df < 1 else None
            reason = self.too_few or few_clusters or "these people show no variation to estimate it from"
            return {"estimate": self.value, "note": sentences(self.note, f"No interval: {reason}.")}
        low, high = scale.interval(self.value, self.se, self.design.df)
        note = sentences(self.note, self.design.note)
        interval = {"ci_low": low, "ci_high": high, "_interval_df": self.design.df}
        return {"estimate": self.value, "se": self.se, "note": note} | interval


def or_reason(find: Callable[..., Fields], *arguments: Any) -> Fields:
    """The cells that `find` gives or, if it cannot, a note that says why."""
    try:
        return find(*arguments)
    except NotEstimableError as reason:
        return {"note": reason.note}
