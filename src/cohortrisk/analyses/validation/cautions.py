"""What a reader must know before using a validation's numbers."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

import polars as pl

from cohortrisk.analyses.baseline.cautions import shares_by_measure
from cohortrisk.analyses.validation.config import Validation
from cohortrisk.analyses.validation.metrics.records import metric_named
from cohortrisk.bands import number_label
from cohortrisk.messages import Labelled, ModelId, Part, Share, say
from cohortrisk.models.model import About
from cohortrisk.models.notes import Notes, Remark, as_sentence
from cohortrisk.results.cautions import Caution, ShownIn, model_caveat
from cohortrisk.stats.arrays import Flags

VALIDATION_EVENTS = 100
"""Collins GS, Ogundimu EO, Altman DG. Stat Med 2016;35:214."""
HEAVY_CENSORING = 0.3
FEW_PERCENT = 4.5
"""A remark on fewer people than this, which prints as 4% or less, stays out of the report's opening."""
_SPELLED_OUT = {"chd": "coronary heart disease", "cvd": "cardiovascular disease", "death": "death from any"}


def about_follow_up(baseline: pl.DataFrame, validation: Validation, crude: bool) -> Iterator[Caution]:
    """`crude` says that other deaths are an outcome to every model, and so not a censoring."""
    years = f"{number_label(validation.horizon)} years"
    if baseline.is_empty():
        yield Caution("few_events", "Nobody entered this validation. The participant flow shows why.")
        return
    event = baseline["event"]
    time = baseline["time"] if "time" in baseline else pl.Series([validation.horizon])
    if (event & (time <= validation.horizon)).sum() < VALIDATION_EVENTS:
        yield Caution(
            "few_events",
            f"There are fewer than {VALIDATION_EVENTS} events within {years}, so the statistics are "
            "imprecise, above all those of calibration and of subgroups.",
        )
    censored = ~event & (time < validation.horizon)
    if crude and "died" in baseline:
        censored &= ~baseline["died"]
    if not (time >= validation.horizon).any() and censored.any():
        yield Caution("heavy_censoring", f"Nobody is followed for {years}. Choose a shorter horizon.")
    elif censored.sum() > HEAVY_CENSORING * baseline.height:
        gnd, other = (Labelled(name, metric_named(name).label) for name in ("gnd", "hosmer_lemeshow"))
        message = say(
            f"Follow-up ends before {years} without an event for ",
            Share(int(censored.sum()), baseline.height),
            ". The statistics assume that this is unrelated to risk. Read ",
            *(gnd, " in place of ", other, "."),
        )
        yield Caution("heavy_censoring", message)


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
        yield Caution("outcome_differs", message)
    crude = ", ".join(about.id for about in models if about.risk_type == "crude")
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


def about_model(about: About, notes: Notes, kept: Flags) -> Iterator[Caution]:
    """Its caveats, and what it remarked on in scoring the people who were kept."""
    yield from (model_caveat(about.id, caveat) for caveat in about.caveats)
    people, model = int(kept.sum()), ModelId(about.id)
    alone: Counter[Remark] = Counter()
    lists: defaultdict[Remark, Counter[str]] = defaultdict(Counter)
    for remarks, count in notes.tally(kept).items():
        for remark in remarks:
            if remark.listed:
                lists[Remark(remark.words, remark.kind)][remark.listed] += count
            else:
                alone[remark] += count
    for remark, count in alone.items():
        share, out_of_range = Share(count, people), remark.kind == "out_of_range"
        shown_in: ShownIn = "opening" if out_of_range else "section"
        yield Caution(
            "out_of_range" if out_of_range else "other",
            say(model, ", for ", share, ": ", *remark.words, "."),
            "model_notes" if share.percent < FEW_PERCENT else shown_in,
            model=about.id,
            brief=say("For ", share, ": ", *remark.words, "."),
        )
    for remark, counts in lists.items():
        message = say(model, ", ", *remark.words, ": ", *shares_by_measure(counts.most_common(), people), ".")
        mostly = tuple(name for name, count in counts.most_common() if 2 * count >= people)
        lacking = mostly if remark.kind == "lacking" else None
        yield Caution("assumed_input", message, model=about.id, mostly_lacking=lacking)


def about_unscored(about: About, notes: Notes, unscored: Flags) -> Iterator[Caution]:
    """The people to whom the model gave no risk, and its commonest reason."""
    if not unscored.any():
        return
    share, reasons = Share(int(unscored.sum()), len(unscored)), notes.tally(unscored)
    parts: list[Part] = [ModelId(about.id), " gives no risk for ", share]
    parts.append(", who are therefore left out for every model.")
    if reasons:
        commonest = max(reasons, key=lambda remarks: reasons[remarks])
        parts += [" The commonest reason: ", *as_sentence(commonest), "."]
    yield Caution("other", say(*parts), "section" if share.percent < FEW_PERCENT else "opening")
