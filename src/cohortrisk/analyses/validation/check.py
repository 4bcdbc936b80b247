"""What `check` says of a validation."""

from cohortrisk.analyses.baseline.check import BaselineTrial
from cohortrisk.analyses.trial import Trial
from cohortrisk.analyses.validation.needs import validation_needs
from cohortrisk.config.analysis import Entry
from cohortrisk.config.root import Config


def trial(config: Config, entry: Entry) -> Trial:
    validation = config.validations[entry.name]
    settings = [f"Models: {', '.join(validation.models)}."]
    if validation.by:
        settings.append(f"Also by: {', '.join(validation.by)}.")
    return BaselineTrial(config, lambda: validation_needs(entry.name, validation, config.refits), *settings)
