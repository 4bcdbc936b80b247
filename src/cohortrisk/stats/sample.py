"""What a validation is given: the people's outcomes, the models' risks and the options."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from cohortrisk.errors import InputError
from cohortrisk.stats.arrays import Flags, Floats, Integers

CENSORED, EVENT, COMPETING = 0, 1, 2


@dataclass(frozen=True)
class Sample:
    """The outcome of each person, in any order."""

    time: NDArray[Any] | None
    """From baseline to the event, death or censoring, in the horizon's unit. Unused unless `timed`."""
    status: NDArray[Any]
    """0 censored, 1 event, 2 death from another cause."""
    horizon: float
    weight: NDArray[Any] | None = None
    """Sampling weights. Only their ratios matter, and a person of weight 0 is in no estimate or count."""
    stratum: NDArray[Any] | None = None
    cluster: NDArray[Any] | None = None
    """Labels of any type. Clusters nest in strata, so their labels may repeat from one to the next."""
    timed: bool = True
    """False for a yes/no outcome, known for everyone at the horizon."""
    sampled: NDArray[Any] | None = None
    """If these people are a domain: the survey's clusters (without them, people) in each one's stratum."""

    def __post_init__(self) -> None:
        if not 0 < self.horizon < np.inf:
            raise InputError(f"The horizon is {self.horizon}. Give a positive number.")
        status = np.asarray(self.status)
        known = (status == CENSORED) | (status == EVENT) | (status == COMPETING)
        _refuse("status", status, ~known, "Use 0 for censored, 1 for an event and 2 for a competing death.")
        if self.timed:
            amounts("time", self.time, len(self))
        if self.weight is not None:
            amounts("weight", self.weight, len(self))
        for name, labels in (("stratum", self.stratum), ("cluster", self.cluster)):
            if labels is not None:
                values = one_each(name, labels, len(self))
                missing = values != values
                if values.dtype == object:
                    missing |= np.equal(values, np.array(None))
                _refuse(name, values, missing, f"Give everyone a {name}, or leave out those without one.")

    def __len__(self) -> int:
        return len(self.status)

    def take(self, rows: Integers | Flags) -> Self:
        """The sample of these rows, which may repeat."""

        def pick(values: NDArray[Any] | None) -> NDArray[Any] | None:
            return None if values is None else np.asarray(values)[rows]

        return replace(
            self,
            time=pick(self.time) if self.timed else None,
            status=np.asarray(self.status)[rows],
            weight=pick(self.weight),
            stratum=pick(self.stratum),
            cluster=pick(self.cluster),
            sampled=pick(self.sampled),
        )


@dataclass(frozen=True)
class Prediction:
    """A model's risk at the horizon for each person of a sample."""

    model: str
    risk: NDArray[Any]
    crude: bool = False
    """Whether other deaths compete with the event (crude risk) or censor it (net risk)."""
    fitted_here: bool = False
    """Whether the model was fitted on this very sample."""


def one_each(name: str, values: NDArray[Any] | None, people: int) -> NDArray[Any]:
    """The values as an array, checked to have one entry a person."""
    array = np.asarray(values if values is not None else [])
    if array.shape != (people,):
        raise InputError(f"'{name}' has {array.size} values for {people} people. Give one for each person.")
    return array


def amounts(name: str, values: NDArray[Any] | None, people: int) -> Floats:
    """The values as numbers, checked to be finite and not negative."""
    numbers = one_each(name, values, people).astype(np.float64, copy=False)
    usable = (numbers >= 0) & (numbers < np.inf)
    _refuse(name, numbers, ~usable, "Give a number of 0 or more, or leave the person out.")
    return numbers


def _refuse(name: str, values: NDArray[Any], bad: Flags, remedy: str) -> None:
    if bad.any():
        row = int(bad.argmax())
        raise InputError(f"'{name}' is {values[row]} in row {row + 1} ({bad.sum()} in all). {remedy}")
