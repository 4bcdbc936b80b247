"""Cautions about a baseline's inputs, and what a model makes of them."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping

import numpy as np
import polars as pl

from cohortrisk.analyses.baseline.config import BaselineKeys, value_in_words
from cohortrisk.analyses.baseline.entrants import Entrants
from cohortrisk.analyses.baseline.exams import ASSUMED
from cohortrisk.bands import number_label
from cohortrisk.measures import column_of, is_flag, name_of
from cohortrisk.messages import (
    Labelled,
    MeasureName,
    Message,
    ModelId,
    Part,
    Sentence,
    Share,
    say,
    sentences,
    with_commas,
)
from cohortrisk.models.model import About
from cohortrisk.models.notes import Notes, Remark
from cohortrisk.results.cautions import Caution, ShownIn, model_caveat
from cohortrisk.stats.arrays import Flags, Floats

MANY_MOVED = 0.1
FEW_PERCENT = 4.5
"""A remark on fewer people than this, which prints as 4% or less, stays out of the report's opening."""


def about_inputs(baseline: pl.DataFrame, section: BaselineKeys, imputed: Iterable[str]) -> Iterator[Caution]:
    """Assumed and imputed values, and baselines that missing ones moved."""
    entrants = Entrants().add(baseline)
    if moved := later_baselines(entrants):
        whom, ((commonest, _),) = (
            Share(entrants.moved, entrants.exams.total()),
            entrants.lacked.most_common(1),
        )
        cause = " the baseline is a later exam, most often because an earlier one lacked "
        yield Caution("later_baseline", moved, brief=say("For ", whom, cause, MeasureName(commonest), "."))
    noun = "baselines" if section.baseline.exam == "every_exam" else "people"
    for column in baseline:
        if column.name.startswith(ASSUMED) and column.any():
            name = name_of(column.name.removeprefix(ASSUMED))
            value = baseline[column_of(name)][column.arg_max() or 0]
            yield about_assumption(name, value, Share(int(column.sum()), baseline.height, noun))
    if missing := [(name, baseline[column_of(name)].null_count()) for name in imputed]:
        opening = f"Imputed {section.impute} times, as if missing at random"
        message = say(f"{opening}: ", *shares_by_measure(missing, baseline.height, noun), ".")
        yield Caution("assumed_input", message, brief=f"{opening}.")


def about_assumption(name: str, value: float | str, whom: Share) -> Caution:
    ending = ", and is assumed to be ", _value(name, value), "."
    return Caution("assumed_input", say(MeasureName(name), " is missing for ", whom, *ending))


def later_baselines(entrants: Entrants) -> Message | None:
    """If missing inputs moved many. An exam that the config asks for, by number or `where`, moves nobody."""
    people = entrants.exams.total()
    if entrants.moved <= MANY_MOVED * people:
        return None
    inputs = shares_by_measure(
        ((name, count) for name, count in entrants.lacked.most_common() if count), people
    )
    cause = " the baseline is a later exam, because an earlier one lacked an input: "
    return sentences(
        say("For ", Share(entrants.moved, people), cause, *inputs, "."),
        "They enter older, and only if they reached that exam free of the outcome.",
        "To keep the earlier exam, set 'impute' or 'assume', or do without what needs the input.",
    )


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


def shares_by_measure(counts: Iterable[tuple[str, int]], whole: int, noun: str = "people") -> Sentence:
    """'sbp (2% of people), hdl (9% of people)'."""
    return with_commas((MeasureName(name), " (", Share(count, whole, noun), ")") for name, count in counts)


def _value(name: str, value: float | str) -> Part:
    words = value_in_words(name, value)
    return Labelled(number_label(float(value)), words) if is_flag(name) else words


EXTREME = 10
"""A value is an outlier if it lies this many times the central 95% range outside that range."""


def about_extremes(terms: Mapping[str, Floats]) -> Iterator[Caution]:
    """Outliers: a value such as 9999 for missing can settle a coefficient, and with a narrow interval."""
    for term, values in terms.items():
        low, high = np.quantile(values[:: len(values) // 10_000 + 1], [0.025, 0.975])
        if high > low and max(values.max() - high, low - values.min()) > EXTREME * (high - low):
            yield Caution(
                "out_of_range",
                f"The term {term} has values far from all the rest, which may decide its coefficient. If "
                "they are codes for missing values, list them under the measure's 'missing'.",
            )


EVENTS_A_PARAMETER = 10
"""Peduzzi P, et al. J Clin Epidemiol 1995;48:1503."""


def about_deaths(family: str, people: pl.DataFrame) -> Iterator[Caution]:
    if family == "fine_gray" and people.height and not people["died"].any():
        yield Caution(
            "other",
            "Nobody died of another cause first, as when the outcome includes death. Nothing competes, so "
            "the Fine-Gray model is a Cox model, and crude risk is net risk.",
        )
