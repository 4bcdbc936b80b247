"""The log-likelihood of Anderson, Odell, Wilson and Kannel (Am Heart J 1991;121:293) and its derivatives.

    m = b.z     mu = a + m     s = ln sigma = c + theta1 m     u = (ln t - mu) / sigma
    log-likelihood = sum of w [event (u - s - ln t) - exp(u)]

Parameters are in the order a, b, c and, for a linked scale, theta1. With E = w exp(u) and r = w event - E,
a person's derivatives by mu and s are

    l_mu = -r / sigma              l_s = -r u - w event
    l_mu,mu = -E / sigma^2         l_mu,s = (r - E u) / sigma         l_s,s = (r - E u) u
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from cohortrisk.stats.arrays import Floats
from cohortrisk.stats.weibull.matrix import Block


@dataclass(frozen=True)
class Likelihood:
    """The log-likelihood, with its gradient and the observed information."""

    value: float
    gradient: Floats
    information: Floats
    """Minus the Hessian."""

    def is_finite(self) -> bool:
        return bool(np.isfinite(self.value) and np.isfinite(self.information).all())


class _Residuals:
    """What the likelihood and its derivatives share, for one block."""

    def __init__(self, block: Block, parameters: Floats) -> None:
        terms = len(block.z)
        self.linked = len(parameters) == terms + 3
        self.theta1 = parameters[-1] if self.linked else 0.0
        self.m = parameters[1 : terms + 1] @ block.z
        self.s = parameters[terms + 1] + (self.theta1 * self.m if self.linked else 0.0)
        self.precision = np.exp(-self.s)
        self.u = (block.log_time - parameters[0] - self.m) * self.precision
        self.expected = np.exp(self.u) if block.weight is None else np.exp(self.u) * block.weight
        self.r = block.weighted_event - self.expected
        self.l_mu = self.r * -self.precision
        self.l_s = -(self.r * self.u + block.weighted_event)


@np.errstate(all="ignore")
def likelihood(blocks: list[Block], parameters: Floats) -> Likelihood:
    """The log-likelihood of right-censored times, with its derivatives.

    Blocks are summed in order, so the result does not depend on the number of threads.
    """
    value, gradient = 0.0, np.zeros(len(parameters))
    upper = np.zeros((len(parameters), len(parameters)))
    for block in blocks:
        at = _Residuals(block, parameters)
        value += block.weighted_event @ (at.u - block.log_time - at.s) - at.expected.sum()
        _add_derivatives(block.z, at, gradient, upper)
    return Likelihood(float(value), gradient, -(np.triu(upper) + np.triu(upper, 1).T))


def _add_derivatives(z: Floats, at: _Residuals, gradient: Floats, hessian: Floats) -> None:
    """Adds to the gradient and to the Hessian's upper triangle, by the chain rule through mu and s."""
    b, c = slice(1, len(z) + 1), len(z) + 1
    shared = at.r - at.expected * at.u
    l_mumu, l_mus, l_ss = at.expected * -(at.precision**2), shared * at.precision, shared * at.u
    l_m, l_mmu, l_ms, l_mm = at.l_mu, l_mumu, l_mus, l_mumu
    if at.linked:
        l_m, l_mmu, l_ms = at.l_mu + at.theta1 * at.l_s, l_mumu + at.theta1 * l_mus, l_mus + at.theta1 * l_ss
        l_mm = l_mmu + at.theta1 * l_ms
        gradient[-1] += at.m @ at.l_s
        hessian[0, -1] += at.m @ l_mus
        hessian[b, -1] += z @ (at.m * l_ms + at.l_s)
        hessian[c, -1] += at.m @ l_ss
        hessian[-1, -1] += (at.m * at.m) @ l_ss
    gradient[0] += at.l_mu.sum()
    gradient[b] += z @ l_m
    gradient[c] += at.l_s.sum()
    hessian[0, 0] += l_mumu.sum()
    hessian[0, b] += z @ l_mmu
    hessian[0, c] += l_mus.sum()
    hessian[b, b] += (z * l_mm) @ z.T
    hessian[b, c] += z @ l_ms
    hessian[c, c] += l_ss.sum()


def scores(blocks: list[Block], parameters: Floats) -> Iterator[Floats]:
    """Score residuals, each person's share of the gradient: block by block, with a row for each parameter."""
    for block in blocks:
        at = _Residuals(block, parameters)
        slopes = block.z * (at.l_mu + at.theta1 * at.l_s)
        yield np.vstack([at.l_mu, slopes, at.l_s, *([at.m * at.l_s] if at.linked else [])])
