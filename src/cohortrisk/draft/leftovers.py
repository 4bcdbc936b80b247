"""Asking about columns that could be an outcome and that no outcome uses."""

from collections.abc import Iterator, Mapping

from cohortrisk.cohort.cohort import DEATH
from cohortrisk.config.unanswered import FILL_IN
from cohortrisk.draft import clock, follow_up, pairing, statuses, vocabulary
from cohortrisk.draft.found import Found, Undecided, options_of
from cohortrisk.draft.measures import find_measures
from cohortrisk.draft.outcome_columns import OutcomeColumns, event_of, is_history, is_status
from cohortrisk.draft.preview import Survey, Variable
from cohortrisk.draft.unnamed_outcomes import own_name, time_name

Outcomes = Mapping[str, Found | Undecided]
Option = tuple[str, Found]

UNUSED = (
    "Nothing else uses these, and they could be outcomes. Which are? Call one `death` only if it is death "
    "from any cause. A time that only ends follow-up, as emigration does, belongs in people.exit."
)


def leftovers(table: OutcomeColumns, outcomes: Outcomes, is_extra: bool) -> list[Option]:
    """`is_extra` is whether the table holds neither the people nor the exams."""
    survey = table.survey
    readings = [option for name, one in outcomes.items() for option in options_of(name, one)]
    own = [(name, one) for name, one in readings if one.survey is survey]
    options = [*_statuses(table, own), *_lone_times(survey, own, is_extra)]
    options = [(name, one) for name, one in options if not _is_repeat(one, outcomes)]
    if DEATH not in outcomes:
        deaths = [one for name, one in options if name not in vocabulary.DISEASES and _could_be_death(one)]
        options = [*((DEATH, one) for one in deaths), *options]
    return [(f"other_{name}" if name in outcomes else name, one) for name, one in options]


def _statuses(table: OutcomeColumns, own: list[Option]) -> Iterator[Option]:
    """Each unused status, with the times that its name, its place or its values tie it to."""
    survey = table.survey
    taken = [one.column for _, one in own]
    used = list(dict.fromkeys(one.time for _, one in own if one.time and one.has_censoring_times))
    times = [one for one in survey.free() if one not in table.coded and one not in used]
    times = [one for one in times if follow_up.could_end(survey, one) and not _has_other_role(one)]
    timelike = [one for one in times if follow_up.is_time_like(one) and one not in table.ends]
    short = {time: pairing.stopping_short(time, [*used, *table.ends]) for time in (*times, *used)}
    for column in table.coded:
        if column.name in survey.used or column in taken or not 1 < len(column.counts) <= 4:
            continue
        readings, yes = statuses.possible(column), statuses.yes_or_no(column)
        whole = column.codes.count() > 0.8 * survey.height
        named = whole and is_status(column)
        disease = event_of(column, vocabulary.STATUS_WORDS) in vocabulary.DISEASES
        paired = table.times_of(column) if named or yes else []
        if disease:  # not the years lived with it
            paired = [time for time in paired if follow_up.could_end(survey, time)]
        for status in readings:
            tied = [*paired, *(time for time in short if pairing.explains(status, short[time]))]
            if not tied and (named or yes):
                near = [one for one in times if one in table.ends]
                near += [one for one in timelike if named or _are_neighbours(survey, column, one)]
                least = 3 * pairing.standard_error(survey)
                tied = [
                    time
                    for time in ([*near, *used] if named else near)
                    if pairing.shortening(status, time) > least
                ]
            for time in dict.fromkeys(tied):
                yield own_name(status, readings), Found.of(survey, status, time)
            if not tied and yes and whole and disease:
                yield from _parts(status, own_name(status, readings), own)


def _parts(status: statuses.Status, name: str, own: list[Option]) -> Iterator[Option]:
    """A disease that only those with another event have shares its time, as a cause of death does."""
    wholes = [(called, one) for called, one in own if pairing.lies_within(status, one.events, one.survey)]
    for called, whole in [(called, one) for called, one in wholes if one.time][-1:]:
        yield f"{name}_death" if called == DEATH else name, Found.of(whole.survey, status, whole.time)


def _are_neighbours(survey: Survey, one: Variable, other: Variable) -> bool:
    return abs(survey.variables.index(one) - survey.variables.index(other)) == 1


def _has_other_role(time: Variable) -> bool:
    roles = f"{vocabulary.BIRTH}|{vocabulary.BIRTH_YEAR}|{vocabulary.AGE}|{vocabulary.ENTRY}"
    dated_exam = clock.scale_of(time) != "elapsed" and time.is_named(vocabulary.EXAM_TIME)
    return time.is_named(roles) or dated_exam or is_history(time) or clock.is_calendar_part(time)


def holds_exams(survey: Survey) -> bool:
    """Whether it has measures, and dates that can be taken for theirs."""
    dated = survey.repeats or any(survey.named(vocabulary.EXAM_TIME))
    return dated and bool(find_measures(survey.free()))


def _lone_times(survey: Survey, own: list[Option], is_extra: bool) -> Iterator[Option]:
    """Dates that only some people have: in a column of their own, or in a file that nothing else reads."""
    unread = is_extra and not own and not holds_exams(survey)
    dates = [one for one in survey.free() if clock.scale_of(one) == "dates" and one.levels]
    if unread and not dates and not find_measures(survey.free()):
        numbers = [one for one in survey.free() if clock.scale_of(one)]
        dates = [one for one in numbers if follow_up.is_time_like(one) or len(survey.variables) == 2]
    starts = [one for one in survey.variables if one.kind == "date" and not one.codes.has_nulls()]
    starts = [one for one in starts if one.is_named(f"{vocabulary.ENTRY}|{vocabulary.EXAM_TIME}")]
    for time in dates:
        found = Found.of_time(survey, time)
        if time.is_named(f"{vocabulary.EXIT}|{vocabulary.TRANSFER_OUT}") and not survey.repeats:
            continue
        sparse = survey.people_in(found.events) < survey.ids.n_unique() and not survey.varies(time)
        later = not any(follow_up.precedes(time, start) for start in starts)
        offered = any(one.time is time for _, one in own)
        if unread or (sparse and later and not offered and not _has_other_role(time)):
            yield time_name(time), found


def deaths_by_code(survey: Survey, found: Outcomes) -> list[Option]:
    """A table of diagnoses with one row a person may be a register of deaths, and the codes their causes."""
    times = {one.time for name, outcome in found.items() for _, one in options_of(name, outcome) if one.where}
    if FILL_IN in found or not survey.ids.is_unique().all():
        return []
    return [(DEATH, Found.of_time(survey, time)) for time in times if time]


def _is_repeat(found: Found, outcomes: Outcomes) -> bool:
    """Whether it marks the very people that a settled outcome does, as a date of death beside its days."""
    return any(isinstance(one, Found) and one.people == found.people for one in outcomes.values())


def _could_be_death(found: Found) -> bool:
    if found.column:
        return event_of(found.column, vocabulary.STATUS_WORDS) is None
    return found.time is not None and not found.survey.varies(found.time)
