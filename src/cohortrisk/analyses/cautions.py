"""What a reader must know before using a refit's or a validation's numbers.

Messages give shares and no counts, so that they are safe where small cells are hidden.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np
import polars as pl

from cohortrisk.analyses.baseline_exams import ASSUMED
from cohortrisk.bands import number_label
from cohortrisk.config.analyses import Analysis, Validation
from cohortrisk.measures import MEASURES, column_of, name_of
from cohortrisk.models.model import About
from cohortrisk.models.notes import SEPARATOR
from cohortrisk.models.weibull.design import Floats
from cohortrisk.results import table

Caution = tuple[str, str]
"""A kind and a message."""

EVENTS_A_PARAMETER = 10
"""Peduzzi P, et al. J Clin Epidemiol 1995;48:1503."""
VALIDATION_EVENTS = 100
"""Collins GS, Ogundimu EO, Altman DG. Stat Med 2016;35:214."""
HEAVY_CENSORING = 0.3
EXTREME = 10
"""A value is extreme if it lies this many times the central 95% range outside that range."""
_SPELLED_OUT = {"chd": "coronary heart disease", "cvd": "cardiovascular disease", "death": "death from any"}


def cautions_table(analysis: str, name: str, cautions: Iterable[Caution]) -> pl.DataFrame:
    place = {"analysis": analysis, "name": name}
    return table("cautions", [place | {"kind": k, "message": text} for k, text in dict.fromkeys(cautions)])


def share_of_people(count: int, people: int, word: str = "people") -> str:
    if count == people:
        return "everyone"
    percent = 100 * count / people
    return ("under 1%" if percent < 1 else "over 99%" if percent > 99 else f"{percent:.0f}%") + f" of {word}"


def about_inputs(baseline: pl.DataFrame, section: Analysis, imputed: Iterable[str]) -> Iterator[Caution]:
    """Assumed and imputed values."""
    word = "baselines" if section.baseline.exam == "every_exam" else "people"
    for column in baseline:
        if column.name.startswith(ASSUMED) and column.any():
            name = name_of(column.name.removeprefix(ASSUMED))
            value = baseline[column_of(name)][column.arg_max() or 0]
            unit = name in MEASURES and MEASURES[name].unit
            words = value if isinstance(value, str) else f"{number_label(value)} {unit or ''}".rstrip()
            whom = share_of_people(int(column.sum()), baseline.height, word)
            yield "assumed_input", f"{name} is missing for {whom}, and is assumed to be {words}."
    missing = [(name, baseline[column_of(name)].null_count()) for name in imputed]
    if shares := _shares(missing, baseline.height, word):
        yield "assumed_input", f"Imputed {section.impute} times, as if missing at random: {shares}."


def _shares(counts: Iterable[tuple[str, int]], people: int, word: str = "people") -> str:
    return ", ".join(f"{name} ({share_of_people(count, people, word)})" for name, count in counts)


def about_events(events: int, parameters: int) -> Iterator[Caution]:
    if events < EVENTS_A_PARAMETER * parameters:
        yield (
            "few_events",
            f"There are fewer than {EVENTS_A_PARAMETER} events for each of the {parameters} parameters. "
            "Expect overfitting, and intervals that are only approximate.",
        )


def about_extremes(terms: Mapping[str, Floats]) -> Iterator[Caution]:
    """A value such as 9999 for missing can settle a coefficient by itself, and with a narrow interval."""
    for term, values in terms.items():
        low, high = np.quantile(values[:: len(values) // 10_000 + 1], [0.025, 0.975])
        if high > low and max(values.max() - high, low - values.min()) > EXTREME * (high - low):
            yield (
                "out_of_range",
                f"The term {term} has values far from all the rest, which may decide its coefficient. If "
                "they are codes for missing values, list them under the measure's 'missing'.",
            )


def about_follow_up(baseline: pl.DataFrame, validation: Validation, crude: bool) -> Iterator[Caution]:
    """`crude` says that other deaths are an outcome to every model, and so not a censoring."""
    years = f"{number_label(validation.horizon)} years"
    if baseline.is_empty():
        yield "few_events", "Nobody entered this validation. The participant flow shows why."
        return
    event = baseline["event"]
    time = baseline["time"] if "time" in baseline else pl.Series([validation.horizon])
    if (event & (time <= validation.horizon)).sum() < VALIDATION_EVENTS:
        yield (
            "few_events",
            f"There are fewer than {VALIDATION_EVENTS} events within {years}, so the statistics are "
            "imprecise, above all those of calibration and of subgroups.",
        )
    censored = ~event & (time < validation.horizon)
    if crude and "died" in baseline:
        censored &= ~baseline["died"]
    if not (time >= validation.horizon).any() and censored.any():
        yield "heavy_censoring", f"Nobody is followed for {years}. Choose a shorter horizon."
    elif censored.sum() > HEAVY_CENSORING * baseline.height:
        yield (
            "heavy_censoring",
            f"Follow-up ends before {years} without an event for "
            f"{share_of_people(int(censored.sum()), baseline.height)}. The statistics assume that this is "
            "unrelated to risk. Read gnd in place of hosmer_lemeshow.",
        )


def about_outcome(
    baseline: pl.DataFrame, validation: Validation, models: Sequence[About]
) -> Iterator[Caution]:
    """The user's own account of the outcome or, without one, a reminder wherever the names differ."""
    doubtful: dict[str, list[str]] = {}
    for about in models:
        if not _names(about, validation.outcome.lower()):
            doubtful.setdefault(about.outcome.rstrip("."), []).append(about.id)
    reminders = (
        f"The cohort's outcome '{validation.outcome}' may differ from that of {' and '.join(ids)}: "
        f"{outcome}. Describe any difference under outcome_note."
        for outcome, ids in doubtful.items()
    )
    for message in [validation.outcome_note] if validation.outcome_note else reminders:
        yield "outcome_differs", message
    crude = ", ".join(about.id for about in models if about.risk_type == "crude")
    if crude and "time" in baseline and "died" not in baseline:
        yield (
            "outcome_differs",
            f"Other deaths compete with the event in {crude}, but here they can only be censored, which "
            "overstates observed risk. That needs an outcome named death, with times, and events under "
            "continuous surveillance.",
        )


def _names(about: About, outcome: str) -> bool:
    words = about.outcome.lower()
    in_id = outcome in about.id.lower().split(".") and not about.id.startswith("refit.")
    return in_id or words == outcome or (outcome in _SPELLED_OUT and words.startswith(_SPELLED_OUT[outcome]))


def about_model(about: About, notes: pl.Series) -> Iterator[Caution]:
    """Its caveats, and what it remarked on in scoring these people.

    A remark such as "not measured: ldl, fruit" tells what became of optional inputs, and is summed by name.
    """
    for caveat in about.caveats:
        yield "model_caveat", f"{about.id}: {caveat}"
    plain: Counter[str] = Counter()
    lists: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for note, count in sorted(notes.drop_nulls().value_counts().rows()):
        for remark in note.split(SEPARATOR):
            words, _, names = remark.partition(": ")
            if names and about.optional:
                lists[words].update(dict.fromkeys(names.split(", "), count))
            else:
                plain[remark] += count
    for remark, count in plain.items():
        kind = "out_of_range" if "outside" in remark else "other"
        yield kind, f"{about.id}, for {share_of_people(count, len(notes))}: {remark}."
    for words, counts in lists.items():
        yield "assumed_input", f"{about.id}, {words}: {_shares(counts.most_common(), len(notes))}."


def about_unscored(about: About, notes: pl.Series, people: int) -> Iterator[Caution]:
    """From the notes of those to whom the model gave no risk."""
    if len(notes):
        commonest = notes.drop_nulls().mode().sort().head(1)
        yield (
            "other",
            f"{about.id} gives no risk for {share_of_people(len(notes), people)}, who are therefore left out "
            "for every model." + "".join(f" The commonest reason: {note}." for note in commonest),
        )
