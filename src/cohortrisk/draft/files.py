"""The tables in the files that were given, and the part that each plays."""

from collections.abc import Sequence
from pathlib import Path

import polars as pl

from cohortrisk.cohort.files import open_table
from cohortrisk.cohort.files.opened import ChoiceNeeded
from cohortrisk.config.files import FileOptions
from cohortrisk.draft import vocabulary
from cohortrisk.draft.preview import Survey
from cohortrisk.errors import InputError


def survey_files(
    paths: Sequence[Path], options: FileOptions, scratch: Path
) -> tuple[list[Survey], list[str]]:
    """Each file, sheet or member, with like ones stacked, and sentences on those that were passed over."""
    surveys: list[Survey] = []
    remarks: list[str] = []
    for path in dict.fromkeys(paths):
        for survey in _tables(path, options, scratch, remarks):
            like = next(
                (other for other in surveys if other.is_like(survey) and not _named_apart(other, survey)),
                None,
            )
            if like is None:
                surveys.append(survey)
            elif _same_rows(like, survey):
                remarks.append(
                    f"{survey.table.name} was passed over: it repeats the rows of {like.table.name}."
                )
            else:
                surveys[surveys.index(like)] = like.stacked(survey)
    return surveys, remarks


def _tables(path: Path, options: FileOptions, scratch: Path, remarks: list[str]) -> list[Survey]:
    try:
        stated = options.model_dump(mode="json", exclude_defaults=True)
        return [Survey(open_table(path, options, scratch), [{"path": path.as_posix(), **stated}])]
    except ChoiceNeeded as choice:
        found = []
        for name in choice.names:
            try:
                found += _tables(path, options.model_copy(update={choice.key: name}), scratch, remarks)
            except InputError as error:
                remarks.append(f"Passed over: {error}")
        if not found:
            raise
        return found


def _named_apart(one: Survey, other: Survey) -> bool:
    """deaths.csv and strokes.csv may have the same columns."""
    return one.disease != other.disease


def _same_rows(one: Survey, other: Survey) -> bool:
    """Whether most rows have the same person and time, or the same person where there is no time."""

    def keys(survey: Survey) -> pl.Series:
        time = next(survey.named(vocabulary.EXAM_TIME), None) or next(survey.named(vocabulary.AGE), None)
        return survey.ids if time is None else survey.ids + " " + time.texts

    return one.id is not None and keys(other).is_in(keys(one).implode()).sum() > other.height / 2
