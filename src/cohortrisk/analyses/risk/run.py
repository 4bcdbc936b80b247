"""The work of the `risks` section."""

from cohortrisk.analyses.baseline.people import whole_baseline
from cohortrisk.analyses.risk.config import Risk
from cohortrisk.analyses.risk.needs import risk_needs
from cohortrisk.analyses.risk.people import choose_people
from cohortrisk.analyses.risk.summary import risk_tables
from cohortrisk.analyses.running import Inputs, Output
from cohortrisk.results import Tables, stack


def risks(inputs: Inputs) -> Output:
    return Output(stack(_entry(inputs, name, keys) for name, keys in inputs.keys(Risk).items()))


def _entry(inputs: Inputs, name: str, keys: Risk) -> Tables:
    baseline, accounts = whole_baseline(inputs, risk_needs(name, keys), choose_people)
    return accounts | risk_tables(name, keys, baseline)
