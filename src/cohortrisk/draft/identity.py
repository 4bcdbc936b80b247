"""Finding the id column."""

import polars as pl

from cohortrisk.draft import clock, vocabulary
from cohortrisk.draft.follow_up import is_time_like
from cohortrisk.draft.preview import Survey, Variable
from cohortrisk.draft.questions import Candidate, Question
from cohortrisk.draft.sex import find_sex
from cohortrisk.draft.shapes import as_long
from cohortrisk.wording import counted, counted_people

_MOST_SITES = 4
_AGE_SLACK = 2


def settle_id(survey: Survey, alone: bool) -> Question | None:
    """Set the columns that tell people apart, or ask if an id may be shared by different people.

    `alone` is whether this is the only table, which then needs no id.
    """
    id = survey.id
    if id is None or survey.ids.drop_nulls().is_unique().all():
        return None
    sex = find_sex(survey)
    traits = [one for one in (sex, *survey.named(f"{vocabulary.BIRTH}|{vocabulary.BIRTH_YEAR}")) if one]
    mixed = [trait for trait in traits if survey.varies(trait)]
    if mixed and alone and not survey.id_is_sure:
        survey.identify(None)
        return None
    if not mixed and _are_visits(survey, alone):
        if survey.id_is_sure or not alone or (sex and len(sex.counts) > 1):
            return None
    elif not mixed and survey.table.frame.select(survey.table.columns).collect().n_unique() == _count(survey):
        return None  # whole rows are repeated
    shared = survey.ids.filter(survey.ids.is_duplicated()).drop_nulls()
    text = f"{counted(len(shared), 'row')} share their {id.label} with another"
    text += f", and differ in {mixed[0].name}." if mixed else "."
    merged = Candidate(id.name, f"{counted_people(_count(survey))}: rows with one {id.name} are one person")
    sites = [one for one in survey.free() if one not in traits and _tells_apart(survey, one, traits)]
    if named := [one for one in sites if one.is_named(vocabulary.SITE)]:
        survey.identify(id, named[0])
        return None
    candidates = [Candidate(None, f"{counted_people(survey.height)}: each row is a person")] if alone else []
    for site in sites[:_MOST_SITES]:
        people = pl.DataFrame({"site": site.codes, "id": survey.ids}).n_unique()
        candidates.append(Candidate([site.name, id.name], f"{counted_people(people)}. {site.summary}"))
    if alone and not _are_visits(survey, alone):
        survey.take(id)
        survey.identify(None)
    return Question(f"What tells people apart? {text}", [*candidates, merged])


def _count(survey: Survey) -> int:
    return survey.ids.drop_nulls().n_unique()


def intervals(survey: Survey) -> tuple[Variable, Variable] | None:
    """The start and the stop of each row, if both change within people."""
    for start in survey.named(vocabulary.ENTRY):
        for stop in survey.named(f"{vocabulary.STOP}|{vocabulary.EXIT}"):
            scale = clock.scale_of(start) or "elapsed"
            if scale == clock.scale_of(stop) and survey.varies(start) and survey.varies(stop):
                return start, stop
    return None


def _follow_up_of_rows(survey: Survey) -> Variable | None:
    """A time that each row has of its own, that few people start at 0, and beside which there is no other."""
    timed = [one for one in survey.free() if clock.scale_of(one) and is_time_like(one)]
    timed = [one for one in timed if survey.varies(one) or not one.is_named(vocabulary.ENTRY)]
    timed += survey.named("aval")
    if not survey.repeats or intervals(survey) or as_long(survey) or not all(map(survey.varies, timed)):
        return None
    for time in timed:
        if clock.scale_of(time) == "elapsed" and time.is_named(f"{vocabulary.DURATION}|{vocabulary.EXIT}"):
            first = pl.DataFrame({"id": survey.ids, "time": time.numbers}).group_by("id").min()["time"]
            if first.n_unique() > len(first) / 5 and (first == 0).sum() < len(first) / 5:
                return time
    return None


def spells(survey: Survey) -> Variable | None:
    """The time, where each of a person's rows is a time to an event with its status, and not an exam."""
    if not any(map(survey.varies, survey.named(vocabulary.STATUS))):
        return None
    for age in survey.named(vocabulary.AGE):
        rows = pl.DataFrame({"id": survey.ids, "age": age.numbers})
        spans = rows.group_by("id").agg(pl.col("age").max() - pl.col("age").min())["age"]
        if (spans > _AGE_SLACK).sum() > 0.05 * len(spans):
            return None
    return _follow_up_of_rows(survey)


def flagged_spells(survey: Survey) -> Variable | None:
    """As `spells`, in a table whose rows would else be events: a flag must say which of them are."""
    flags = (one for one in survey.named(vocabulary.STATUS) if one.is_flag or one.is_named("cnsr"))
    return spells(survey) if any(flags) else None


def _are_visits(survey: Survey, alone: bool) -> bool:
    """Whether the rows of an id are at different times, and not side by side in time."""
    if not survey.repeats:
        return False
    if pair := intervals(survey):
        start, stop = (one.dates if one.kind == "date" else one.numbers for one in pair)
        rows = pl.DataFrame({"id": survey.ids, "start": start, "stop": stop}).sort("id", "start")
        overlaps = rows.select((pl.col("start") < pl.col("stop").shift()).over("id")).to_series()
        return overlaps.sum() <= 0.05 * overlaps.count()
    if as_long(survey) or spells(survey) or next(survey.named(vocabulary.VISIT_LABEL), None):
        return True
    if alone and _follow_up_of_rows(survey):
        return False
    repeated = survey.ids.filter(survey.ids.is_duplicated()).n_unique()
    if repeated == 1 and _count(survey) > 2 * _MOST_SITES:  # a code for no id
        return False
    clocks = f"{vocabulary.EXAM_TIME}|{vocabulary.AGE}|{vocabulary.VISIT_NUMBER}"
    timed = [one for one in survey.free() if one.is_named(clocks) or one.kind == "date"]
    return any(survey.varies(one) and not one.is_named(vocabulary.EXIT) for one in timed)


def _tells_apart(survey: Survey, site: Variable, traits: list[Variable]) -> bool:
    """Whether ids could be numbered within this column: with it, nobody has two sexes or births."""
    if site.codes.has_nulls() or not 1 < len(site.counts) <= max(2, survey.height / 2):
        return False
    if site.kind == "date" or not survey.varies(site):
        return False
    keys = pl.DataFrame({"site": site.codes, "id": survey.ids})
    if not site.is_named(vocabulary.SITE):
        return keys.n_unique() == survey.height
    described = (keys.with_columns(trait=trait.codes).drop_nulls() for trait in traits)
    return all(rows.n_unique() == rows.n_unique(["site", "id"]) for rows in described)
