import pytest

import cohortrisk
from tests.analyses.rates import studies


@pytest.fixture(scope="session")
def dated():
    """The invented cohort with dates and delayed entry."""
    return cohortrisk.read_cohort(studies.invented())[0]


@pytest.fixture(scope="session")
def surveyed():
    """The same, with weights, strata and clusters."""
    return cohortrisk.read_cohort(studies.invented(**studies.DESIGNS["clusters"]))[0]
