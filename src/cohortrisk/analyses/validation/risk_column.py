"""A column of risks that were computed elsewhere, as a model."""

import numpy as np
import polars as pl

from cohortrisk.analyses.validation.config import Validation
from cohortrisk.analyses.validation.config_models import RiskColumn
from cohortrisk.cohort.cohort import DEATH
from cohortrisk.errors import InputError
from cohortrisk.measures import column_of
from cohortrisk.messages import MeasureName
from cohortrisk.models.equation import Equation
from cohortrisk.models.estimate import RiskEstimate
from cohortrisk.models.model import About
from cohortrisk.models.model_file import FORMAT_VERSION, check_horizon, horizons_in_words
from cohortrisk.models.notes import Notes
from cohortrisk.quoting import sql_identifier

_DIGITS = 14
"""A percentage is rounded once divided, so that 7.3 is exactly the threshold 0.073."""


class ColumnModel:
    def __init__(self, keys: RiskColumn, horizon: float) -> None:
        self.keys, self.horizon, self.certainty = keys, keys.horizon or horizon, _certainty(keys)
        self.about = About(
            id=keys.id,
            title=keys.label or f"Risks in {keys.column}",
            citation=keys.citation or "",
            outcome="That of the validation",
            risk_type=keys.risk_type or "net",
            required=(keys.column,),
            optional=(),
            ages=None,
            ranges={},
            horizons=horizons_in_words([keys.horizon]) if keys.horizon else "that of the validation",
        )

    def ages_at(self, horizon: float) -> None:
        check_horizon(self.about.id, [self.horizon], horizon)

    def risk(self, people: pl.DataFrame, horizon: float) -> pl.DataFrame:
        return self.estimate(people, horizon).frame()

    def estimate(self, people: pl.DataFrame, horizon: float, gradient: bool = False) -> RiskEstimate:
        self.ages_at(horizon)
        risk, notes = people[self.keys.column].cast(pl.Float64).to_numpy(), Notes(people.height)
        notes.refuse(np.isnan(risk), MeasureName(self.keys.column), " is missing")
        return RiskEstimate.of(
            risk if self.certainty == 1 else np.round(risk / self.certainty, _DIGITS), notes
        )

    def equation(self) -> Equation:
        """The same risks as the content of a model file, for a recalibration to hold."""
        about, quoted = self.about, sql_identifier(self.keys.column)
        content = {
            "format_version": FORMAT_VERSION,
            "id": "column",
            "title": about.title,
            "citation": about.citation or "Risks that were computed elsewhere",
            "outcome": about.outcome,
            "risk_type": about.risk_type,
            "family": "logistic",
            "horizons": [self.horizon],
            "inputs": {self.keys.column: {}},
            "intercept": 0,
            "terms": {f"ln({quoted} / ({self.certainty} - {quoted}))": 1},
        }
        return Equation(content, about.id)


def check_risk_columns(name: str, validation: Validation, baseline: pl.DataFrame) -> None:
    """Refuses a column that cannot hold risks, or whose kind of risk matters and is not stated."""
    for keys in validation.risk_columns():
        place, values = f"validations.{name}.models: '{keys.column}'", baseline[column_of(keys.column)]
        if keys.risk_type is None and "died" in baseline and validation.outcome != DEATH:
            raise InputError(
                f"{place} needs a 'risk_type', since people here also die of other causes. Give crude if "
                "its model lets those deaths compete (SCORE2, PREVENT), and net if it censors them (QRISK3)."
            )
        if values.null_count() == len(values):
            continue
        if not values.dtype.is_numeric():
            raise InputError(f"{place} holds text. Risks are numbers: remove its 'kind' and 'values'.")
        if (values < 0).any():
            raise InputError(f"{place} has values below 0. If they are codes, list them under its 'missing'.")
        if (values > _certainty(keys)).any():
            percent = (
                "If they are percentages, add 'unit: percent' beside 'column'. "
                if keys.unit == "proportion"
                else ""
            )
            raise InputError(
                f"{place} has values above {_certainty(keys)}. {percent}If they are codes, list them under "
                "its 'missing'."
            )


def _certainty(keys: RiskColumn) -> int:
    return 1 if keys.unit == "proportion" else 100
