"""What a reader must know before using a validation's numbers."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import polars as pl

from cohortrisk.analyses.baseline.cautions import FEW_PERCENT, about_inputs, about_model
from cohortrisk.analyses.validation.column_cautions import (
    about_percentages,
    about_reversed_columns,
    about_unscaled_columns,
)
from cohortrisk.analyses.validation.config import AGE_SEX, Validation
from cohortrisk.analyses.validation.horizons import Reading
from cohortrisk.analyses.validation.metrics.calibration_tests import MODIFIED_GND
from cohortrisk.analyses.validation.metrics.records import metric_named
from cohortrisk.analyses.validation.predictions import Scoring
from cohortrisk.analyses.validation.sites import about_sites
from cohortrisk.messages import (
    Labelled,
    Message,
    ModelId,
    Part,
    Share,
    say,
    sentences,
    with_commas,
)
from cohortrisk.models.model import About
from cohortrisk.models.notes import Notes, as_sentence
from cohortrisk.results.cautions import Caution, aside
from cohortrisk.stats.arrays import Flags
from cohortrisk.ties import DIGITS
from cohortrisk.wording import years

VALIDATION_EVENTS = 100
"""Collins GS, Ogundimu EO, Altman DG. Stat Med 2016;35:214."""
HEAVY_CENSORING = 0.3
_SPELLED_OUT = {"chd": "coronary heart disease", "cvd": "cardiovascular disease", "death": "death from any"}


def all_cautions(
    validation: Validation,
    people: pl.DataFrame,
    scoring: Scoring,
    failed: Mapping[str, Message | str | None],
    statistics: pl.DataFrame,
) -> Iterator[Caution]:
    """`statistics` is the `validation` table."""
    abouts = [model.about for model in scoring.models.values()]
    for model, reason in failed.items():
        message = sentences(say(ModelId(model), " gives no risks."), reason)
        assert message
        yield aside(message) if model == AGE_SEX else Caution("fit_failed", message)
    yield from about_inputs(people, validation, scoring.imputed)
    crude = bool(abouts) and all(about.risk_type == "crude" for about in abouts)
    yield from about_follow_up(people, validation, crude and validation.compares_crude(True))
    yield from about_censoring_by_risk(statistics, abouts)
    yield from about_outcome(people, validation, abouts)
    yield from about_percentages(people, validation)
    yield from about_unscaled_columns(validation)
    yield from about_reversed_columns(validation, statistics)
    yield from about_sites(people, scoring.imputed)
    for about in abouts:
        notes = scoring.notes[about.id]
        unscored = np.logical_or.reduce([np.isnan(risks[about.id]) for risks in scoring.risks])
        yield from about_horizon(about, scoring.readings[about.id], validation.horizon)
        yield from about_unscored(about, notes, unscored)
        yield from about_model(about, notes, scoring.kept)


def about_censoring_by_risk(statistics: pl.DataFrame, models: Sequence[About]) -> Iterator[Caution]:
    rows = statistics.filter(group="all").rows_by_key(["model", "metric"], named=True, unique=True)
    affected = [
        [ModelId(about.id)]
        for about in models
        if _ratios_part(rows[about.id, "observed_expected"], rows[about.id, "observed_expected_adjusted"])
    ]
    if affected:
        message = say(
            "The ratio of observed to expected risk moves once censoring may depend on predicted risk, as "
            "other deaths do, for ",
            *with_commas(affected),
            ". Quote ",
            Labelled("observed_expected_adjusted", "the adjusted O/E"),
            " beside it. The logistic intercept and predictive values make no such allowance.",
        )
        yield Caution("censoring_by_risk", message)


def about_horizon(about: About, reading: Reading, horizon: float) -> Iterator[Caution]:
    model, offered = ModelId(about.id), years(reading.horizon)
    if reading.share != 1:
        bias = "Where hazard rises with age, that overstates the shorter risk and lowers O/E."
        if about.risk_type == "crude":
            bias += " Where many die of other causes, it understates that risk and raises O/E."
        rescaled = f"They were rescaled to {years(horizon)} by assuming a constant hazard."
        message = say(model, f" gives risks at {offered}. {rescaled} {bias}")
        yield Caution("rescaled_horizon", message)
    elif not math.isclose(reading.horizon, horizon):
        yield aside(say(model, f" gives risks at {offered}, which are taken for {years(horizon)}."))


def about_follow_up(baseline: pl.DataFrame, validation: Validation, crude: bool) -> Iterator[Caution]:
    """`crude` says that other deaths are an outcome to every model, and so not a censoring."""
    span = years(validation.horizon)
    if baseline.is_empty():
        yield Caution("few_events", "Nobody entered this validation. The participant flow shows why.")
        return
    event = baseline["event"]
    horizon = round(validation.horizon, DIGITS)
    time = baseline["time"] if "time" in baseline else pl.Series([horizon])
    if (event & (time <= horizon)).sum() < VALIDATION_EVENTS:
        yield Caution(
            "few_events",
            f"There are fewer than {VALIDATION_EVENTS} events within {span}, so the statistics are "
            "imprecise, above all those of calibration and of subgroups.",
        )
    censored = ~event & (time < horizon)
    if crude and "died" in baseline:
        censored &= ~baseline["died"]
    if not (time >= horizon).any() and censored.any():
        yield Caution("heavy_censoring", f"Nobody is followed for {span}. Choose a shorter horizon.")
    elif censored.sum() > HEAVY_CENSORING * baseline.height:
        other = Labelled("hosmer_lemeshow", metric_named("hosmer_lemeshow").label)
        message = say(
            f"Follow-up ends before {span} without an event for ",
            Share(int(censored.sum()), baseline.height),
            ". The statistics assume that this is unrelated to risk. Read ",
            *(MODIFIED_GND, " in place of ", other, "."),
        )
        yield Caution("heavy_censoring", message)


def about_outcome(
    baseline: pl.DataFrame, validation: Validation, models: Sequence[About]
) -> Iterator[Caution]:
    """The user's own account of the outcome or, without one, a reminder wherever the names differ."""
    doubtful: dict[str, list[str]] = {}
    columns = [keys.id for keys in validation.risk_columns()]
    for about in models:
        if about.id not in columns and not _names(about, validation.outcome.lower()):
            doubtful.setdefault(about.outcome.rstrip("."), []).append(about.id)
    reminders = (
        f"The cohort's outcome '{validation.outcome}' may differ from that of {' and '.join(ids)}: "
        f"{outcome}. Describe any difference under outcome_note."
        for outcome, ids in doubtful.items()
    )
    for message in [validation.outcome_note] if validation.outcome_note else reminders:
        yield Caution("outcome_differs", message)
    crude = ", ".join(about.id for about in models if about.risk_type == "crude")
    if validation.compare_as == "crude" and not crude:
        crude = "the comparison that compare_as asks for"
    if crude and "time" in baseline and "died" not in baseline:
        yield Caution(
            "outcome_differs",
            f"Other deaths compete with the event in {crude}, but here they can only be censored, which "
            "overstates observed risk. That needs an outcome named death, with times, and events under "
            "continuous surveillance.",
        )


def _names(about: About, outcome: str) -> bool:
    words = about.outcome.lower()
    in_id = outcome in about.id.lower().split(".") and not about.id.startswith("refit.")
    return in_id or words == outcome or (outcome in _SPELLED_OUT and words.startswith(_SPELLED_OUT[outcome]))


def about_unscored(about: About, notes: Notes, unscored: Flags) -> Iterator[Caution]:
    """The people to whom the model gave no risk in some imputation, and its commonest reason."""
    if not unscored.any():
        return
    share, reasons = Share(int(unscored.sum()), len(unscored)), notes.tally(unscored)
    parts: list[Part] = [ModelId(about.id), " gives no risk for ", share]
    parts.append(", who are therefore left out for every model.")
    if reasons:
        commonest = max(reasons, key=lambda remarks: reasons[remarks])
        parts += [" The commonest reason: ", *as_sentence(commonest), "."]
    yield Caution("other", say(*parts), "section" if share.percent < FEW_PERCENT else "opening")


def _ratios_part(plain: Mapping[str, Any], adjusted: Mapping[str, Any]) -> bool:
    """Whether the plain and the adjusted O/E differ by over 2%, and by over half a standard error."""
    if not (plain.get("se") and adjusted.get("estimate")):
        return False
    return bool(
        abs(adjusted["estimate"] - plain["estimate"]) > max(0.02 * plain["estimate"], plain["se"] / 2)
    )
