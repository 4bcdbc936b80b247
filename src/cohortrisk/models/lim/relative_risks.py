"""A person's relative risk of each cause of death: the product over their exposures."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from cohortrisk.models.lim.effects import Effect
from cohortrisk.models.lim.factors import Index, Profiles
from cohortrisk.stats.arrays import Floats

Changes = Mapping[str, Floats]
"""New values of some exposures, person by person."""


@dataclass(frozen=True)
class Means:
    """The log of the reference population's mean relative risk for one exposure.

    By kind of unknown (in the order of UNKNOWN), sex, year of age and cause.
    """

    unmediated: Floats
    whole: Floats


@dataclass(frozen=True)
class RelativeRisks:
    causes: int
    effects: Mapping[str, Effect]
    means: Mapping[str, Means]

    def log_rr(self, name: str, sex: Index, year: Index, exposure: Floats, whole: bool = False) -> Floats:
        """By person and each cause of this exposure. Only the unmediated part, unless `whole`."""
        effect = self.effects[name]
        log_rr = effect.at(sex, year, exposure)
        if effect.mediated and not whole:
            log_rr *= effect.unmediated
        if (unknown := np.flatnonzero(exposure < 0)).size:
            means = self.means[name].whole if whole else self.means[name].unmediated
            log_rr[unknown] = means[-1 - exposure[unknown].astype(np.intp), sex[unknown], year[unknown]]
        return log_rr

    def optima(self, names: tuple[str, ...], people: Profiles) -> Changes:
        """The change of these exposures to their optima."""
        return {n: np.full(len(people.sex), self.effects[n].optimum) for n in names if n in self.effects}


class Exposed:
    """People with the relative risks of the age `year`. `rr` is by person and cause."""

    def __init__(self, risks: RelativeRisks, people: Profiles, year: Index) -> None:
        self._effects, self._exposures = risks.effects, people.exposures
        self._risks, self._sex, self._year = risks, people.sex, year
        self._terms = {name: self._log_rr(name, people.exposures[name], False) for name in risks.effects}
        total = np.zeros((risks.causes, len(year)))
        for name, effect in risks.effects.items():
            total[effect.causes] += self._terms[name].T
        self.rr: Floats = np.exp(total.T, order="C")

    def _log_rr(self, name: str, exposure: Floats, whole: bool) -> Floats:
        return self._risks.log_rr(name, self._sex, self._year, exposure, whole)

    def after(self, changes: Changes) -> Floats:
        """The relative risks once some exposures have changed, each with its whole effect."""
        if not changes:
            return self.rr
        shift = self._through_mediators(changes)
        for name, exposure in changes.items():
            shift[self._effects[name].causes] += (self._log_rr(name, exposure, False) - self._terms[name]).T
        moved, rr = np.flatnonzero(shift.any(axis=1)), self.rr.copy()
        rr[:, moved] *= np.exp(shift[moved]).T
        return rr

    def _through_mediators(self, changes: Changes) -> Floats:
        """By cause and person, the rest of each change's effect, which the product leaves to mediators.

        A mediator that is itself changed ends at its new value, so nothing more passes through it. The
        others can together lose no more than their own excess: they cannot go below their optima.
        """
        shift, excess = np.zeros((2, *self.rr.shape[::-1]))
        paths: dict[str, set[int]] = {}
        for name, new in changes.items():
            effect = self._effects[name]
            shares = {
                mediator: share for mediator, share in effect.mediated.items() if mediator not in changes
            }
            if shares:
                total = np.sum(list(effect.mediated.values()), axis=0)
                passed = np.sum(list(shares.values()), axis=0) / np.where(total > 0, total, 1)
                before = self._log_rr(name, self._exposures[name], True) - self._terms[name]
                then = np.subtract(self._log_rr(name, new, True), self._log_rr(name, new, False))
                shift[effect.causes] += ((then - before) * passed).T
            for mediator, share in shares.items():
                paths.setdefault(mediator, set()).update(effect.causes[share > 0])
        for mediator, causes in paths.items():
            own = self._effects[mediator].causes
            excess[own] += (np.maximum(self._terms[mediator], 0) * np.isin(own, list(causes))).T
        return np.asarray(np.maximum(shift, -excess) if paths else shift)
