"""How often the tests of curves reject groups that have equal risks: the table in docs/methods/risks.md."""

import numpy as np

from cohortrisk.stats.curve_tests import compare_curves
from cohortrisk.stats.estimate import or_reason
from cohortrisk.stats.spells import in_order_of_stop

COHORTS = ((600, True, False), (150, True, False), (900, False, True), (900, True, True))
"""The people, whether age is the scale, and whether they are a survey."""


def p_values(seed, size, by_age, survey):
    """Of Gray's test and the log-rank test. The groups differ in size and in length of follow-up."""
    random = np.random.default_rng(seed)
    cluster, group = random.integers(0, 30, size), random.choice(3, size, p=[0.5, 0.3, 0.2])
    frailty = np.exp(random.normal(0, 0.3, 30))[cluster] if survey else 1
    lost = random.uniform(2, 15 + 5 * group)
    ends = np.array([lost, random.exponential(25, size) / frailty, random.exponential(33, size)])
    start = random.integers(40, 60, size).astype(float) if by_age else None
    weight = np.exp(random.normal(0, 0.6, size))
    design = {"weight": weight, "stratum": cluster // 2, "cluster": cluster} if survey else {}
    stop = ends.min(axis=0) + (start if by_age else 0)
    order, people = in_order_of_stop(start, stop, ends.argmin(axis=0), **design)
    followed = people.stop > (45 if by_age else 0)
    groups = [np.flatnonzero(group[order][followed] == k) for k in range(3)]
    people = people.take(np.flatnonzero(followed))
    tests = (or_reason(lambda crude: compare_curves(people, groups, crude=crude), c) for c in (True, False))
    return [test.get("p_value", np.nan) for test in tests]


def rejected(trials, *cohort):
    """Of the trials in which each test could be made."""
    p = np.array([p_values(seed, *cohort) for seed in range(trials)])
    return (p < 0.05).sum(axis=0) / np.isfinite(p).sum(axis=0)


if __name__ == "__main__":
    for cohort in COHORTS:
        print(cohort, *(f"{share:.1%}" for share in rejected(2000, *cohort)))
