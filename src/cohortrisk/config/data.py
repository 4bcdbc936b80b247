"""The sections that describe the user's files: `time`, `people`, `exams` and `outcomes`."""

import re
from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import BeforeValidator, Discriminator, Field, Tag, model_validator

from cohortrisk.config.agreement import disagreements
from cohortrisk.config.codes import CodeList, lists_named
from cohortrisk.config.columns import Column, MeasureColumn, Measures, Sex, Sql, TimeColumn, as_list
from cohortrisk.config.fields import Breaks, Name, Years
from cohortrisk.config.files import FileOptions, merged_options, stated_options
from cohortrisk.config.gaps import Gap, GapTest
from cohortrisk.config.records import Record, Records, Registration
from cohortrisk.config.sections import DatedRows, Files, FileSection, Join, Joins
from cohortrisk.config.shards import files_at
from cohortrisk.measures import HELD_AS_STATED, column_of, name_of
from cohortrisk.units import known_measure
from cohortrisk.yaml_files import Section

FIRST_EXAM = "first_exam"
ROW_STOP, VISIT_LABEL = "stop", "_visit"
"""The keys of `exams.stop` and `exams.visit` among the values that are read."""
_DATE = re.compile(r"\d{1,4}([-/.])\d{1,2}\1\d{1,4}")


def _date_as_text(given: Any) -> Any:
    return f"{given:%Y-%m-%d}" if isinstance(given, date) else given


def by_column(measures: Mapping[str, MeasureColumn]) -> dict[str, MeasureColumn]:
    """Measures by the column that holds each in a cohort."""
    return {column_of(name): given for name, given in measures.items()}


class Time(Section):
    unit: Literal["dates", "days", "weeks", "months", "years", "calendar_years", "age"] | None = None
    """Needed unless the files hold no times."""
    cutoff: Annotated[str, BeforeValidator(_date_as_text)] | None = None
    format: str | None = None

    @model_validator(mode="after")
    def _format_is_for_dates(self) -> Self:
        if self.format is not None and self.unit != "dates":
            raise ValueError("'format' is for dates. Remove it, or set 'unit: dates'.")
        return self


class ExamJoin(Join):
    """Its rows are matched to exams by id and time, or by `by`, such as a visit's number."""

    time: TimeColumn | None = None
    """Default: as `exams.time`."""

    @model_validator(mode="after")
    def _one_match(self) -> Self:
        if self.time is not None and self.by is not None:
            raise ValueError("give 'time' or 'by', not both.")
        return self


class FixedTime(Section):
    """One time for everybody: a number or a date, on the clock of `time.unit`."""

    at: Annotated[str, BeforeValidator(_date_as_text)]


def _entry(given: Any) -> Any:
    """A bare number or date is a time, and any other text a column's name."""
    if isinstance(given, int | float | date) or (isinstance(given, str) and _DATE.fullmatch(given)):
        return {"at": given}
    return given


def _entry_form(given: Any) -> str:
    if isinstance(given, FixedTime) or (isinstance(given, dict) and "at" in given):
        return "[time]"
    return "[word]" if given == FIRST_EXAM else "[column]"


Entry = Annotated[
    Annotated[Literal["first_exam"], Tag("[word]")]
    | Annotated[FixedTime, Tag("[time]")]
    | Annotated[TimeColumn, Tag("[column]")],
    Discriminator(_entry_form),
    BeforeValidator(_entry),
]


class People(FileSection):
    """Without `id`, each row of the one file is a person."""

    file: Files
    sex: Sex
    birth: TimeColumn | None = None
    birth_year: Column | None = None
    age: Column | None = None
    entry: Entry | None = None
    """When follow-up starts: a time column, an `expr`, or one number or date for everybody (`entry: 0`).
    `first_exam` states the default. A person needs an entry and no exam to be in the cohort."""
    exit: TimeColumn | None = None
    weight: Column | None = None
    stratum: Column | None = None
    cluster: Column | None = None
    measures: Measures = {}
    join: Joins = []
    registration: Registration | None = None
    """Follow-up starts within a spell, and ends with it."""

    def columns(self) -> dict[str, Column]:
        """Each value that is read, but for sex, by the column that will hold it."""
        keys = ("birth", "birth_year", "age", "exit", "stratum", "cluster")
        given = {key: getattr(self, key) for key in keys} | {"survey_weight": self.weight}
        if isinstance(self.entry, TimeColumn):
            given["entry"] = self.entry
        return {key: column for key, column in given.items() if column} | by_column(self.measures)

    @property
    def own_entry(self) -> bool:
        """Whether follow-up starts at a time that `entry` gives, and not at the first exam."""
        return isinstance(self.entry, FixedTime | TimeColumn)


class Long(Section):
    name: str
    value: str
    unit: Column | None = None
    """Each row's own unit. A measure's `unit` then holds for the rows that state none."""


class Wide(Section):
    visits: Annotated[list[str], Field(min_length=1)]
    """What stands for `{visit}` in the columns' names."""
    times: Breaks | None = None
    """The time of each visit, where it is the same for everyone."""

    @model_validator(mode="after")
    def _one_time_each(self) -> Self:
        if len(set(self.visits)) < len(self.visits):
            raise ValueError("a visit is listed twice. Remove the repeat.")
        if self.times is not None and len(self.times) != len(self.visits):
            raise ValueError(f"give one of 'times' for each of the {len(self.visits)} visits.")
        return self


def _index_dates(given: Any) -> Any:
    """One time stands for a list of it."""
    return [given] if _entry(given) is not given else given


TimeText = Annotated[str, BeforeValidator(_date_as_text)]
IndexDates = Annotated[
    Annotated[list[TimeText], Field(min_length=1), Tag("[times]")] | Annotated[TimeColumn, Tag("[column]")],
    Discriminator(lambda given: "[times]" if isinstance(given, list | tuple) else "[column]"),
    BeforeValidator(_index_dates),
]


class Exams(FileSection):
    at: IndexDates | None = None
    """Index dates, in place of a file of exams: times for everybody, or a column of the people's files."""
    every: Years | None = None
    """Repeats the index date at this interval, up to `until`."""
    until: TimeText | None = None
    """The last time that `every` may give. Default: time.cutoff."""
    time: TimeColumn | None = None
    stop: TimeColumn | None = None
    """For start-stop rows: the end of each row's time at risk, which starts at `time`. Time outside a
    person's rows is not at risk."""
    visit: Column | None = None
    """A label, such as REDCap's redcap_event_name. A person's rows with one label form one exam, at the time
    of those that are dated."""
    age: Column | None = None
    measures: Measures = {}
    long: Long | None = None
    wide: Wide | None = None
    join: Annotated[list[ExamJoin], BeforeValidator(as_list)] = []

    def columns(self) -> dict[str, Column]:
        """Each value that is read, by the column that will hold it."""
        given = {"time": self.time, "age": self.age, ROW_STOP: self.stop, VISIT_LABEL: self.visit}
        return {key: column for key, column in given.items() if column} | by_column(self.measures)

    @property
    def timed(self) -> bool:
        return self.time is not None or self.at is not None or bool(self.wide and self.wide.times)

    @model_validator(mode="after")
    def _index_dates_stand_alone(self) -> Self:
        of_a_file = self.model_dump(exclude_defaults=True, exclude={"at", "every", "until", "measures"})
        if self.at is not None and of_a_file:
            hint = " To choose index dates by a measure, use baseline.where." if self.where else ""
            raise ValueError(
                f"'at' takes the place of a file of exams. Remove '{min(of_a_file)}', or 'at'.{hint}"
            )
        if self.every and (self.at is None or (isinstance(self.at, list) and len(self.at) > 1)):
            raise ValueError("'every' repeats one index date. Give the first as 'at', as in at: 2005-01-01.")
        if self.until and not self.every:
            raise ValueError("'until' ends a series of index dates. Add 'every', as in every: 2 years.")
        if isinstance(self.at, TimeColumn) and self.at.varies_by_visit():
            raise ValueError("'at' names one column. For a column for each visit, use 'time' with 'wide'.")
        return self

    @model_validator(mode="after")
    def _one_shape(self) -> Self:
        if self.long and self.wide:
            raise ValueError("give 'long' or 'wide', not both.")
        if self.visit and (self.wide or self.time is None):
            raise ValueError("'visit' joins rows into exams. It needs 'time', and does not go with 'wide'.")
        if self.stop and (self.long or self.visit or not self.timed):
            raise ValueError(
                "'stop' ends a row that starts at 'time'. It needs 'time', and does not go with 'long' or "
                "'visit'."
            )
        if self.wide is None:
            for key, column in self.columns().items():
                if column.varies_by_visit() and not (self.long and isinstance(column, MeasureColumn)):
                    raise ValueError(
                        f"'{name_of(key)}' has a column for each visit. Add 'wide: {{visits: [...]}}'."
                    )
            return self
        if (self.wide.times is None) == (self.time is None):
            raise ValueError("give exactly one of 'time', as in time: 'date{visit}', and 'wide.times'.")
        if self.time and not self.time.varies_by_visit():
            raise ValueError("under 'wide', 'time' needs a column for each visit, as in time: 'date{visit}'.")
        if any(join.time or join.by for join in self.join):
            raise ValueError("under 'wide', files are joined by id alone. Remove the join's 'time' or 'by'.")
        for key, column in self.columns().items():
            if column.columns is not None and len(column.columns) != len(self.wide.visits):
                raise ValueError(
                    f"'{name_of(key)}' lists {len(column.columns)} columns for {len(self.wide.visits)} "
                    "visits. Write null for a visit that lacks it."
                )
        return self


class EventRows(DatedRows):
    """Where events are in one table."""

    time: TimeColumn


class Outcome(DatedRows):
    time: TimeColumn | None = None
    also: Annotated[list[EventRows], BeforeValidator(as_list)] = []
    """Further tables, with columns of their own, whose events count alike."""
    status: Sql | None = None
    prevalent: Sql | None = None
    on_entry_day: Literal["prevalent", "event"] | None = None
    """What an event at the very time of entry is: a `prevalent` case, or an `event` half a day into
    follow-up. Left out: prevalent, with a doubt; in a composite, as each part has it."""
    detection: Literal["surveillance", "exam"] = "surveillance"
    first_of: list[Name] = []
    """A composite outcome: the first of these outcomes."""
    within: Years | None = None
    """A yes/no outcome with no times: the time from entry that it covers, as in 10 or 30 days."""
    label: str | None = None

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if sum([self.time is not None, bool(self.first_of), self.within is not None]) != 1:
            raise ValueError(
                "give exactly one of 'time' (the column of event or censoring times), 'first_of' (other "
                "outcomes) and, for a yes/no outcome with no times, 'within' (the years that it covers)."
            )
        extra = self.model_dump(
            exclude_defaults=True, exclude={"first_of", "prevalent", "on_entry_day", "detection", "label"}
        )
        if self.first_of and extra:
            raise ValueError(f"'first_of' takes its rows from those outcomes. Remove '{min(extra)}'.")
        if self.also and (self.status or self.time is None):
            raise ValueError(
                "'also' adds tables of events. Give the outcome a 'time' and pick its rows with 'where', or "
                "make each table an outcome and list them under 'first_of'."
            )
        if self.within is not None and not (self.status or self.where):
            raise ValueError("'within' needs a 'status' that is true for an event, as in status: CHD = 1.")
        if self.within is not None and self.detection == "exam":
            raise ValueError("an outcome with no times has no 'detection'. Remove it.")
        if self.on_entry_day == "event" and (self.within is not None or self.detection == "exam"):
            raise ValueError(
                "'on_entry_day: event' is for an outcome with exact times, not one with 'within' or "
                "'detection: exam'. Remove it."
            )
        return self


def reads_records(section: FileSection) -> bool:
    """Whether its table is one of records, which is sifted and copied first if it is large."""
    if isinstance(section, Outcome | EventRows):
        return bool(section.join or section.arrays or lists_named(section.where or ""))
    return isinstance(section, DatedRows) or bool(getattr(section, "by", None))


class MeasureAbout(NamedTuple):
    label: str
    unit: str | None
    """The unit in which the cohort holds the measure."""


class DataConfig(Section):
    """All that is needed to read the cohort."""

    time: Time = Time()
    people: People
    exams: Exams = Exams()
    """Left out: each person has one exam, at time 0."""
    records: Records = {}
    outcomes: dict[Name, Outcome] = {}
    codes: dict[Name, CodeList] = {}
    data_gaps: dict[Name, Gap] = {}
    """What the data lack, with what that does to the results. Each may be the doubt data_gap.NAME."""

    def paths(self) -> list[str]:
        """Every path that the cohort is read from, as it is written, each once."""
        named = [file for section in self.sections() for file in self.files_of(section)]
        lists = [one for given in self.codes.values() for one in (given, given.descendants) if one]
        named += [(one.file.path, merged_options(one, one.file)) for one in lists if one.file]
        return list(
            dict.fromkeys(name for path, options in named for name in (path, options.catalog) if name)
        )

    def files(self) -> list[str]:
        """The same, with the shards that each folder and wildcard stands for."""
        return list(dict.fromkeys(str(file) for path in self.paths() for file in files_at(path)))

    def exam_measures(self) -> dict[str, MeasureColumn]:
        """The measures that have a value at each exam."""
        return {name: record.measure() for name, record in self.records.items()} | self.exams.measures

    def measure_columns(self) -> dict[str, MeasureColumn]:
        return self.people.measures | self.exam_measures()

    def measure_place(self, name: str) -> str:
        """A measure's key in the config."""
        if name in self.records:
            return f"records.{name}"
        return f"{'people' if name in self.people.measures else 'exams'}.measures.{name}"

    def timed_outcomes(self) -> list[str]:
        """Those that have event times, and are not yes or no."""
        return [name for name, outcome in self.outcomes.items() if outcome.within is None]

    def measure_names(self) -> list[str]:
        """The measures of people and of exams."""
        return list(self.measure_columns())

    def measures(self) -> dict[str, MeasureAbout]:
        """How to show each measure."""
        return {
            name: MeasureAbout(
                given.label or (known.label if known else name), known.unit if known else given.unit
            )
            for name, given in self.measure_columns().items()
            for known in [known_measure(name, given.unit)]
        }

    def stated_units(self) -> dict[str, str]:
        """The unit of each measure of `HELD_AS_STATED`, which is empty if none is stated."""
        measures = self.measure_columns()
        return {name: given.unit or "" for name, given in measures.items() if name in HELD_AS_STATED}

    def with_folder(self, folder: Path) -> Self:
        """The same config with its data files' paths taken from this folder."""
        own = set(DataConfig.model_fields)
        content = self.model_dump(mode="json", by_alias=True, exclude_unset=True, include=own)
        moved = DataConfig.model_validate(content, context={"data_folder": folder})
        return self.model_copy(update={key: getattr(moved, key) for key in content})

    def files_of(self, section: FileSection) -> list[tuple[str, FileOptions]]:
        """A section's files, each with its options. A file named again without any is read as before."""
        found = []
        for file in section.file or self.people.file:
            inherited = {} if section.file else stated_options(self.people)
            stated = inherited | stated_options(section) | stated_options(file)
            others = (
                stated_options(other) | stated_options(same)
                for other in self.sections()
                for same in other.file or ()
                if same.path == file.path
            )
            found.append((file.path, FileOptions.model_validate(stated or next(others))))
        return found

    def sections(self) -> list[FileSection]:
        """Every section that reads rows of people."""
        people, dated = self.people, self.dated_sections().values()
        joins = (join for section in dated for join in section.join)
        return [people, *people.join, self.exams, *self.exams.join, *dated, *joins]

    def dated_sections(self) -> dict[str, DatedRows]:
        """The tables of outcomes, records, tests for gaps and spells, by their keys in the config."""
        found: dict[str, DatedRows] = {}
        named: dict[str, Outcome | Record] = {f"outcomes.{name}": one for name, one in self.outcomes.items()}
        named |= {f"records.{name}": one for name, one in self.records.items()}
        for place, section in named.items():
            found |= {place: section} | {f"{place}.also.{n}": rows for n, rows in enumerate(section.also)}
        for name, gap in self.data_gaps.items():
            if isinstance(gap, GapTest):
                found[f"data_gaps.{name}"] = gap
                found |= {f"data_gaps.{name}.without.{n}": rows for n, rows in enumerate(gap.without)}
        return found | ({"people.registration": self.people.registration} if self.people.registration else {})

    @model_validator(mode="after")
    def _sections_agree(self) -> Self:
        if problems := disagreements(self):
            raise ValueError("\n  ".join(problems))
        return self
