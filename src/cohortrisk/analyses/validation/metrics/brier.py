"""The Brier score and the index of prediction accuracy."""

from cohortrisk.stats.arrays import Floats
from cohortrisk.stats.estimate import Estimate, NotEstimableError
from cohortrisk.stats.ranked import Ranked


def brier(ranked: Ranked) -> Estimate:
    """The Brier score (Graf and others, 1999).

    It is the mean of (event by the horizon - risk)², with inverse probability of censoring weights.
    """
    return ranked.follow_up.mean_known((ranked.follow_up.is_case - ranked.risk) ** 2)


def ipa(ranked: Ranked) -> Estimate:
    """The index of prediction accuracy, or scaled Brier score (Kattan and Gerds, 2018).

    It is 1 - Brier / F(1 - F), the gain on giving everyone the observed risk F.
    """
    ranked.follow_up.require_events()
    score, observed = brier(ranked), ranked.follow_up.observed
    null = observed.value * (1 - observed.value)
    if null <= 0:
        raise NotEstimableError("No controls: nobody is event-free at the horizon.")
    ratio = score.value / null

    def influence() -> Floats:
        return (ratio * (1 - 2 * observed.value) * observed.influence - score.find_influence()) / null

    return Estimate(1 - ratio, score.design, influence, score.note)
