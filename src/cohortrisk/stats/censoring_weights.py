"""Fine and Gray's (1999) weights for those who died of another cause, and the effect of estimating them.

Ties are broken as by R's cmprsk::crr: someone whose event is at t is still at risk of censoring at t.
"""

from collections.abc import Iterable

import numpy as np

from cohortrisk.stats.arrays import Floats, sums_before, sums_from
from cohortrisk.stats.risk_sets import RiskSets, interval_totals
from cohortrisk.stats.sample import CENSORED
from cohortrisk.stats.survival_data import SurvivalData


class CensoringWeights:
    """From the Kaplan-Meier estimate G of staying uncensored, in each stratum. There is no delayed entry."""

    def __init__(self, data: SurvivalData) -> None:
        if data.start is not None:
            raise ValueError("Fine and Gray's weights need everyone to be followed from the beginning.")
        self._data, self._sets = data, RiskSets(data, "breslow", case_status=CENSORED)
        sets = self._sets
        self._at_risk = sets.total(data.weight_at)
        lost = sets.per_time(sets.weight / self._at_risk)
        # G reaches 0 only once a stratum's last row has left, and must not reach the next stratum.
        steps = sums_before(-np.log1p(-np.where(lost < 1 - 1e-9, lost, 0)))
        earlier = steps[sets.before(data.stop, data.stratum, "left")]
        self.inverse: Floats = np.exp(earlier if sets.first is None else earlier - steps[sets.first])
        """1 / G(stop-), by row."""

    def influence(self, events: RiskSets, products: Iterable[tuple[Floats, Floats]]) -> Floats:
        """Each row's influence, through G, on -Σ a b G(t-) / G(s-), over the dead (at s) and later cases (t).

        `products` are the pairs to add up: a for each of `events.dead`, and b for each of `events.cases`.
        """
        data, sets, dead = self._data, self._sets, events.dead
        times, strata = data.stop[sets.cases], data.stratum_at(sets.cases)
        since, until = events.before(times, strata, "left"), events.closing(strata, len(times))
        after_death = sets.last[dead], sets.closing(data.stratum_at(dead), len(dead))
        effect = np.zeros(len(times))
        for of_dead, of_cases in products:
            gone = interval_totals(*after_death, of_dead * events.inverse_at_death, sets.size)
            later = sums_from(events.per_time(of_cases) / events.inverse_at_time)
            effect += sets.per_case(gone) * (later[since] - later[until])
        effect /= self._at_risk
        influence = -sets.exposure(effect * sets.weight / self._at_risk)
        influence[sets.cases] += effect
        return influence * data.weight_at(slice(None))
