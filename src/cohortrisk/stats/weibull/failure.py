"""Why a model could not be fitted."""


class FitError(Exception):
    """The data do not determine the coefficients. The message gives the reason and a remedy."""
