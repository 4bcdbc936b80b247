"""Which file holds the people, which the exams and which the events, and in what shape."""

from collections.abc import Sequence
from dataclasses import replace

from cohortrisk.cohort.cohort import DEATH
from cohortrisk.config.unanswered import FILL_IN
from cohortrisk.draft import vocabulary
from cohortrisk.draft.clock import scale_of
from cohortrisk.draft.event_tables import table_outcomes
from cohortrisk.draft.follow_up import unnamed_birth
from cohortrisk.draft.found import Found, Undecided, either_table, options_of
from cohortrisk.draft.identity import flagged_spells, intervals, settle_id, spells
from cohortrisk.draft.leftovers import UNUSED, deaths_by_code, holds_exams, leftovers
from cohortrisk.draft.measures import Entry, column_measures, find_measures
from cohortrisk.draft.outcome_columns import OutcomeColumns, prevalent_columns
from cohortrisk.draft.outcomes import NamedOutcomes
from cohortrisk.draft.pairing import depends_on
from cohortrisk.draft.preview import Survey, Variable
from cohortrisk.draft.sex import find_sex
from cohortrisk.draft.shapes import as_long, as_wide
from cohortrisk.draft.unnamed_outcomes import unnamed_outcome


def _ask(outcomes: dict[str, Found | Undecided], question: Undecided | None) -> None:
    """Add to the one question on outcomes that have no name."""
    if question:
        first = outcomes.get(FILL_IN)
        if isinstance(first, Undecided):
            question = replace(first, options=[*first.options, *question.options])
        outcomes[FILL_IN] = question


def _fitness_for_people(survey: Survey) -> tuple[int, ...]:
    return find_sex(survey) is not None, not survey.repeats, bool(survey.id), survey.ids.n_unique()


class Layout:
    """A column has one role. Outcomes claim theirs before measures do, so `diabetes` with a time is one."""

    def __init__(self, surveys: Sequence[Survey]) -> None:
        self.people = max(surveys, key=_fitness_for_people)
        self.id_question = settle_id(self.people, alone=len(surveys) == 1)
        others = [one for one in surveys if one is not self.people and one.share_ids_with(self.people)]
        self.several = bool(others) or len(self.people.files) > 1
        longs = {one: as_long(one) for one in (self.people, *others)}
        wides = {one: as_wide(one) for one in longs}
        self.tables = list(longs)

        def richness(survey: Survey) -> tuple[bool, int]:
            shaped = longs[survey] or wides[survey]
            count = 100 if shaped else len(find_measures(survey.free()))
            few = survey.ids.n_unique() < self.people.ids.n_unique() / 2
            if few and not shaped and not holds_exams(survey):  # it may be a register of deaths
                count = -1
            return bool(count > 0 and (survey.repeats or shaped)), count

        self.exams = max(longs, key=richness)
        self.long, self.wide = longs[self.exams], wides[self.exams]
        self.spell = spells(self.exams) if self.exams is self.people else None
        """The time, where a person has a row for each outcome."""
        self.repeated = (self.exams.repeats and not self.spell) or self.wide is not None
        self.measures: dict[str, Entry] = self.wide.measures(self.exams) if self.wide else {}
        if self.long:
            self.measures = self.long.measures
            self.exams.used |= {self.long.name.name, self.long.value.name}
        self.ages = next(iter(self._at_exams(vocabulary.AGE)), []) if self.repeated else []
        """The age at each visit, where there are several."""
        if self.wide:  # date_fu is a visit here, and not the end of follow-up
            self.exams.used |= {
                one.name for columns in self._at_exams(vocabulary.EXAM_TIME) for one in columns
            }
        self.unnamed_birth = None if self.ages else unnamed_birth(self.people, self.tables)
        if self.unnamed_birth:
            self.people.take(self.unnamed_birth)
        self.prevalent = prevalent_columns(self.people) | prevalent_columns(self.exams)
        self.interval = None if self.long else intervals(self.exams)
        """The start and the stop of each exam's row."""
        self.outcomes = self._outcomes(self.tables)
        self.clocks = self._clocks()
        """The columns that are named as the exams' time. Each lists its visits."""
        self.left_out: list[str] = []
        """Sentences on the measures that must not be used."""
        self.fixed_measures: dict[str, Entry] = {}
        self.joined_to_people: list[Survey] = []
        self.joined_to_exams: list[Survey] = []
        self._add_measures([self.exams, *(one for one in longs if one is not self.exams and not longs[one])])

    def _outcomes(self, surveys: Sequence[Survey]) -> dict[str, Found | Undecided]:
        """Under FILL_IN is the one whose name is not known."""
        outcomes: dict[str, Found | Undecided] = {}
        searches, registers = [], []
        for survey in surveys:
            is_extra = survey not in (self.people, self.exams)
            spell = flagged_spells(survey) if is_extra else None
            found = table_outcomes(survey) if is_extra and not spell else {}
            registers += deaths_by_code(survey, found)
            if not found:
                stop = self.interval[1] if self.interval and survey is self.exams else None
                searches.append(OutcomeColumns(survey, stop, self.spell if survey is self.exams else spell))
                found = NamedOutcomes(searches[-1]).find()
            both = {
                name: either_table(name, outcomes[name], found[name]) for name in found if name in outcomes
            }
            outcomes = {**found, **outcomes, **both}
        named = [name for name in outcomes if name != FILL_IN]
        for search in searches:
            if DEATH not in outcomes or search.spell:
                _ask(outcomes, unnamed_outcome(search, named))
        unused = [] if DEATH in outcomes else registers
        for search in searches:
            unused += leftovers(search, outcomes, search.survey not in (self.people, self.exams))
        if unused:
            _ask(outcomes, Undecided(UNUSED, unused, dispensable=bool(named)))
        return outcomes

    def readings(self, optional: bool = True) -> list[tuple[str, Found]]:
        """Every outcome that is or, with `optional`, may be in the config, the settled ones first."""
        ordered = sorted(self.outcomes.items(), key=lambda item: isinstance(item[1], Undecided))
        if not optional:
            ordered = [item for item in ordered if isinstance(item[1], Found) or not item[1].dispensable]
        return [option for name, outcome in ordered for option in options_of(name, outcome)]

    def _leave_out_later_measures(self, survey: Survey) -> None:
        """What is recorded only for those with an event, or only for the others, was not known at entry."""
        outcomes = [
            (name, one.survey.ids.filter(one.events.fill_null(False)).unique())
            for name, one in self.readings()
            if name in self.outcomes or name == DEATH
        ]
        people = self.people.ids.unique()
        for variable in (one for found in find_measures(survey.free()).values() for one in found):
            held = survey.ids.filter(variable.codes.is_not_null()).implode()
            if survey.ids.filter(variable.codes.is_null()).is_in(held).any():
                continue  # it is of some exams only, which the dead may miss
            recorded = people.is_in(held)
            for name, cases in outcomes:
                if depends_on(recorded, people.is_in(cases.implode())):
                    self.left_out.append(
                        f"{survey.take(variable)} of {survey.table.name} is no baseline measure: "
                        f"whether it has a value goes with {name}."
                    )
                    break

    def _add_measures(self, surveys: Sequence[Survey]) -> None:
        for survey in surveys:
            at_exams = (survey is self.exams and not (self.long or self.wide or self.spell)) or (
                survey.repeats and survey not in (self.people, self.exams) and not self.long
            )
            if survey.repeats and not at_exams and survey is not self.people:
                continue
            self._leave_out_later_measures(survey)
            found = {
                name: line
                for name, line in column_measures(survey).items()
                if name not in self.measures and name not in self.fixed_measures
            }
            (self.measures if at_exams else self.fixed_measures).update(found)
            if found and survey is not (self.exams if at_exams else self.people):
                (self.joined_to_exams if at_exams else self.joined_to_people).append(survey)

    def _at_exams(self, pattern: str) -> list[list[Variable]]:
        if self.wide:
            found = [list(family.values()) for family in self.wide.family(pattern) if len(family) > 1]
        else:
            named = list(self.exams.named(pattern))
            forms = any(self.exams.named(vocabulary.VISIT_LABEL)) and pattern == vocabulary.EXAM_TIME
            varying = [one for one in named if not self.exams.repeats or self.exams.varies(one)]
            found = [
                [one]
                for one in (
                    varying or (named if forms or (self.long and pattern == vocabulary.EXAM_TIME) else [])
                )
            ]
        return [columns for columns in found if scale_of(columns[-1])]

    def _clocks(self) -> list[list[Variable]]:
        if self.spell:
            return []
        if self.interval:
            return [[self.interval[0]]]
        named = self._at_exams(f"{vocabulary.EXAM_TIME}|exam|visit" if self.wide else vocabulary.EXAM_TIME)
        if self.wide:
            return [*named, *([self.ages] if self.ages else [])]
        return [*named, *(ages for ages in self._at_exams(vocabulary.AGE) if ages not in named)]

    def naming(self, columns: Sequence[Variable]) -> str | list[str | None]:
        """How to name a wide file's columns."""
        assert self.wide is not None
        return self.wide.names(next(f for f in self.wide.families.values() if columns[0] in f.values()))

    @property
    def shape(self) -> str:
        if self.spell:
            return "A row for each time to an event. Each person has one exam."
        if self.interval:
            return "A row for each interval of follow-up."
        if self.long or self.wide:
            return "A row for each measurement." if self.long else "A column for each visit."
        return "A row for each exam." if self.repeated else "One row for each person, who has one exam."
