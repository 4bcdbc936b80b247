"""Finding the terms that follow from those before them."""

from typing import TypeVar

import numpy as np

from cohortrisk.stats.arrays import Floats

Term = TypeVar("Term")
COLLINEAR = 1e-11
"""A term is collinear if the terms before it leave less than this share of its variance."""


def inverse_cholesky(correlation: Floats, terms: list[Term]) -> tuple[Floats, dict[Term, list[Term]]]:
    """Row j takes term j to its standardised residual on the terms before it (Gram-Schmidt).

    A term with no residual gets a row of zeros, and is returned with the terms that it follows from.
    """
    rows, aliased = np.eye(len(terms)), {}
    for j, term in enumerate(terms):
        for _ in range(2):  # The second pass removes what rounding left of the earlier terms.
            rows[j] -= (rows[:j] @ correlation @ rows[j]) @ rows[:j]
        left = rows[j] @ correlation @ rows[j]
        if left > COLLINEAR:
            rows[j] /= np.sqrt(left)
        else:
            aliased[term] = [terms[k] for k in range(j) if abs(rows[j, k]) > 1e-4]
            rows[j] = 0
    return rows, aliased
