"""Why a model could not be fitted."""

from collections.abc import Iterable


class FitError(Exception):
    """The data do not determine the coefficients. The message gives the reason and a remedy."""


def separation(terms: Iterable[str]) -> FitError:
    names = " and ".join(f"'{term}'" for term in terms)
    return FitError(
        f"Separation: people set apart by {names} have no events, so a coefficient would be infinite. "
        "Remove the term, or merge its categories."
    )
