"""What `check` says of a refit."""

from cohortrisk.analyses.baseline.check import BaselineTrial
from cohortrisk.analyses.refit.needs import refit_needs
from cohortrisk.analyses.trial import Trial
from cohortrisk.config.analysis import Entry
from cohortrisk.config.root import Config


def trial(config: Config, entry: Entry) -> Trial:
    return BaselineTrial(config, lambda: refit_needs(entry.name, config.refits[entry.name]))
