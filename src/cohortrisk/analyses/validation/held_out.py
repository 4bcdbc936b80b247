"""Internal-external cross-validation: each site is scored by a refit to all the others.

Steyerberg EW, Harrell FE. J Clin Epidemiol 2016;69:245.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import polars as pl

from cohortrisk.analyses.baseline.groups import Group, groups_by
from cohortrisk.analyses.baseline.people import in_order, model_inputs
from cohortrisk.analyses.refit.config import Refit
from cohortrisk.analyses.refit.equation import refit_equation
from cohortrisk.analyses.refit.fitting import fit_refit
from cohortrisk.analyses.refit.refusals import HorizonNotReachedError
from cohortrisk.analyses.validation.config import Validation, held_out_id
from cohortrisk.analyses.validation.horizons import reading_of
from cohortrisk.analyses.validation.predictions import Scoring, imputations
from cohortrisk.errors import InputError
from cohortrisk.models.equation import Equation
from cohortrisk.models.registry import describe
from cohortrisk.results import table
from cohortrisk.stats.arrays import Floats
from cohortrisk.stats.sample import Prediction
from cohortrisk.stats.weibull.failure import FitError

_TOO_SHORT = "Follow-up at the other sites ends before the horizon."


@dataclass(frozen=True)
class Development:
    """A refit's keys, and its baseline with the measures that `pool_by` reads."""

    keys: Refit
    baseline: pl.DataFrame


@dataclass(frozen=True)
class HeldOut:
    risks: dict[str, list[Floats]]
    """By the model's id, for each imputation."""
    failed: dict[str, str]
    models: pl.DataFrame
    """Their rows of `models`."""
    crude: set[str]

    def predictions(self, imputation: int) -> list[Prediction]:
        return [
            Prediction(model, risks[imputation], model in self.crude) for model, risks in self.risks.items()
        ]


def held_out(
    name: str,
    validation: Validation,
    validated: pl.DataFrame,
    scoring: Scoring,
    developments: Mapping[str, Development],
) -> HeldOut:
    """`validated` is the validation's baseline. Those with no site are held out together, as one more."""
    risks, failed, rows, crude = {}, {}, [], set()
    for own, development in developments.items():
        if (model := scoring.models.get(f"refit.{own}")) is None:
            continue
        people = scoring.people(validated)
        assert validation.pool_by
        place, new = f"validations.{name}.pool_by", held_out_id(own)
        sites = [site for site in groups_by(people, validation.pool_by, place) if site.members.any()]
        baseline = in_order(development.baseline)
        developed_at = {site.label: site.members for site in groups_by(baseline, validation.pool_by, place)}
        try:
            equations = []
            for site in sites:
                # Someone who has moved is at this site in one baseline, and at another in the other.
                here = baseline["id"].is_in(people["id"].filter(site.members).implode()).to_numpy()
                others = baseline.filter(~(here | developed_at.get(site.label, False)))
                equations.append(_fitted(own, development.keys, others))
            frames = map(scoring.people, imputations(name, validation, validated, scoring.models))
            risks[new] = [_risks(validation, frame, sites, equations) for frame in frames]
        except FitError as error:
            failed[new] = f"It failed with one of the sites held out. {error}"
        if model.about.risk_type == "crude":
            crude.add(new)
        title = f"{model.about.title}, fitted on the other sites"
        rows.append(describe([model]).row(0, named=True) | {"model": new, "title": title, "citation": None})
    return HeldOut(risks, failed, table("models", rows), crude)


def _fitted(name: str, refit: Refit, baseline: pl.DataFrame) -> Equation:
    try:
        fit = fit_refit(name, refit.model_copy(update={"engine": "newton"}), baseline)
    except HorizonNotReachedError:
        raise FitError(_TOO_SHORT) from None
    except InputError:
        raise FitError("The other sites lack a reference level, or an input that is to be imputed.") from None
    return refit_equation(name, refit, baseline, fit)


def _risks(
    validation: Validation, people: pl.DataFrame, sites: list[Group], equations: list[Equation]
) -> Floats:
    risk, inputs = np.full(people.height, np.nan), model_inputs(people)
    for site, equation in zip(sites, equations, strict=True):
        try:
            reading = reading_of(equation, validation)
        except InputError:
            raise FitError(_TOO_SHORT) from None
        risk[site.members] = reading.apply(
            equation.estimate(inputs.filter(site.members), reading.horizon).risk
        )
    if np.isnan(risk).any():
        raise FitError(
            "The fit to the other sites gives some people no risk, as for a level that only one site has."
        )
    return risk
