"""The concentration of risk: how few people carry a given share of it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cohortrisk.stats.arrays import Floats
from cohortrisk.stats.rubin import rubin
from cohortrisk.stats.sampling import Design
from cohortrisk.stats.wald import LOGIT

RISK_SHARES = tuple(step / 20 for step in range(1, 20))


@dataclass(frozen=True)
class Share:
    value: float
    se: float


def people_shares(
    risk: Floats, weight: Floats, design: Design, risk_shares: Sequence[float] = RISK_SHARES
) -> list[Share] | None:
    """For each risk share q, the least weighted share p of people whose risks add up to q of the total.

    People are taken from the highest risk down, and the last only in part. With c that person's risk, the
    influence of someone with risk y is w (q y / c - max(y - c, 0) / c - p) / sum(w): the linearised
    inverse of the Lorenz curve (Binder and Kovacevic, Survey Methodology 1995;21:137). A negative risk
    counts in the total. None if the total is not above 0.
    """
    order = np.argsort(-risk, kind="stable")
    carried, people = (weight * risk)[order].cumsum(), weight[order].cumsum()
    if carried[-1] <= 0:
        return None
    shares = []
    for q in risk_shares:
        last = np.argmax(carried >= q * carried[-1])
        cut = risk[order[last]]
        share = (people[last] - (carried[last] - q * carried[-1]) / cut) / people[-1]
        influence = weight * ((q * risk - np.maximum(risk - cut, 0)) / cut - share) / people[-1]
        shares.append(Share(float(share), max(design.variance(influence), 0) ** 0.5))
    return shares


def pooled(shares: Sequence[Share], df: float) -> dict[str, float | None]:
    """The mean over imputations, with an interval by Rubin's rules on the logit scale."""
    value, se = shares[0].value, shares[0].se
    if len(shares) > 1:
        value, se, df = rubin([share.value for share in shares], [share.se for share in shares], df)
    low, high = LOGIT.interval(value, se, df) if se > 1e-12 and df >= 1 else (None, None)
    return {"people_share": value, "ci_low": low, "ci_high": high}
