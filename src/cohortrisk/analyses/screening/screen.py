"""Doubts about a config's analyses, found by holding their expressions and limits against the cohort."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import polars as pl

from cohortrisk import expressions
from cohortrisk.analyses.baseline.written_terms import written_term
from cohortrisk.analyses.screening.claims import Claims
from cohortrisk.analyses.screening.limits import LimitWatch
from cohortrisk.analyses.screening.model_inputs import InputWatch
from cohortrisk.cohort.cohort import Cohort, at_first_exam, demographics, starts_run
from cohortrisk.config.analysis import Expression
from cohortrisk.config.root import Config
from cohortrisk.errors import InputError
from cohortrisk.expressions import words
from cohortrisk.expressions.frames import over, scope_of, with_users_units
from cohortrisk.expressions.habits import model_formula
from cohortrisk.expressions.steps import VALUE
from cohortrisk.expressions.tree import parse
from cohortrisk.expressions.types import Suspicion
from cohortrisk.expressions.watch import Purpose, Watch
from cohortrisk.measures import DEMOGRAPHICS, column_of, measure_in
from cohortrisk.results import Tables, table
from cohortrisk.results.checks import check_row

_PURPOSES: dict[str, Purpose] = {
    "term": Purpose(must_hold=True, must_fail=True, in_file=False),
    "by": Purpose(must_hold=True, must_fail=True, in_file=False),
    "where": Purpose(must_hold=True, picks_rows=True, in_file=False),
}


class AnalysisScreen:
    """Sees the cohort one partition at a time, and then gives the `checks` of the whole."""

    def __init__(self, claims: Claims) -> None:
        self._claims, self._people = claims, 0
        self._watches = [(claim, Watch(_PURPOSES[claim.role])) for claim in claims.expressions]
        self._codes: dict[str, set[float]] = {}
        """The first values of each term that is a bare measure with the name of a group, such as site."""
        self._limits = [LimitWatch(one, claims.units.get(one.measure)) for one in claims.limits]
        self._models = [InputWatch(use) for use in claims.models]

    @classmethod
    def of(cls, config: Config) -> Self:
        return cls(Claims.of(config))

    def add(self, cohort: Cohort, firsts: pl.DataFrame | None = None) -> None:
        """`firsts` is `at_first_exam(cohort)`, from a caller that has it already."""
        exams = _Exams(cohort, firsts)
        self._people += cohort.people.height
        for limits in self._limits:
            limits.add(cohort)
        for model in self._models:
            model.add(cohort)
        schema = {"sex": pl.String(), **dict.fromkeys(("age", "female", "male"), pl.Float64())}
        schema |= {
            c: t for frame in (cohort.people, cohort.exams) for c, t in frame.schema.items() if measure_in(c)
        }
        scope = with_users_units(scope_of(schema), self._claims.units)
        for claim, watch in self._watches:
            together = [_evaluated(one) for one in self._claims.expressions if one.subject == claim.subject]
            try:
                spellings = expressions.texts_in(together if claim.role == "term" else [], claim.subject)
                found = over(_evaluated(claim), scope, claim.subject, spellings=spellings)
            except InputError:  # The analysis says what is wrong, or assumes a value for what is absent.
                continue
            formula = found.formula
            rows = exams.every([one.name for one in formula.inputs]) if formula.comparisons else exams.first
            values = watch.see(formula, found.inputs(rows), rows.height)[VALUE]
            bare = [one.name for one in formula.inputs] == [claim.text.strip()]
            if (
                claim.role == "term"
                and bare
                and values.dtype.is_numeric()
                and words.names_a_group(claim.text)
            ):
                self._codes.setdefault(claim.text, set()).update(values.drop_nulls().unique().head(3))

    def tables(self) -> Tables:
        rows = [
            check_row(one.check, subject, one.count or self._people, one.message, one.doubt)
            for subject, one in dict.fromkeys(self._suspicions())
        ]
        return {"checks": table("checks", rows)}

    def _suspicions(self) -> Iterator[tuple[str, Suspicion]]:
        if self._claims.no_outcome:
            message = "People, for whom no outcome is described. Add one under `outcomes`."
            yield "outcomes", Suspicion("nothing_to_analyse", message)
        for subject, age in self._claims.last_ages.items():
            message = f"People, of whom those aged {age:g} are left out. To take them, write {age + 1:g}."
            yield subject, Suspicion("last_age_left_out", message)
        for claim, watch in self._watches:
            for one in (
                *watch.suspicions(),
                *self._as_formula(claim),
                *self._misplaced(claim),
                watch.undefined(),
            ):
                if one.count != 0:
                    yield (
                        claim.subject,
                        replace(one, message=f"{one.message} The expression is {claim.text}."),
                    )
        for limits in self._limits:
            yield from ((limits.limits.subject, one) for one in limits.suspicions())
        for model in self._models:
            yield from ((model.use.subject, one) for one in model.suspicions())

    def _misplaced(self, claim: Expression) -> Iterator[Suspicion]:
        if claim.role == "term" and len(self._codes.get(claim.text, ())) > 2:
            message = (
                "People whose code is fitted as an amount, with one coefficient. If the codes have no order, "
                f"write {claim.as_levels or f'category({claim.text})'}."
            )
            yield Suspicion("code_as_amount", message)
        with suppress(InputError):
            for name in set(expressions.columns(claim.text, claim.subject)) & set(self._claims.of_follow_up):
                message = f"People whose {name} is an outcome's time, and so is not known at baseline."
                yield Suspicion("immortal_time", message)

    def _as_formula(self, claim: Expression) -> list[Suspicion]:
        others = [
            one for one in self._claims.expressions if one.subject == claim.subject and one is not claim
        ]
        try:
            names = [name for one in others for name in expressions.columns(one.text, one.subject)]
            return (
                list(model_formula(parse(claim.text, claim.subject), names)) if claim.role == "term" else []
            )
        except InputError:
            return []


def _evaluated(claim: Expression) -> str:
    """Of a category or spline, the expression inside it."""
    with suppress(InputError):  # The analysis says what is wrong.
        if claim.role == "term":
            return written_term(claim.text, claim.subject).subject
    return claim.text


@dataclass
class _Exams:
    """A cohort's exams as expressions see them: with the demographics and the fixed measures."""

    cohort: Cohort
    firsts: pl.DataFrame | None

    @cached_property
    def first(self) -> pl.DataFrame:
        """Of each person who has one."""
        firsts = at_first_exam(self.cohort) if self.firsts is None else self.firsts
        examined = self.cohort.exams.select("person").filter(starts_run("person")).to_series()
        return firsts if len(examined) == firsts.height else firsts[examined]

    def every(self, names: list[str]) -> pl.DataFrame:
        """Every exam, with those of the demographics and fixed measures that these names need."""
        people, exams = self.cohort.people, self.cohort.exams
        columns = [column_of(name) for name in dict.fromkeys(names) if name not in DEMOGRAPHICS]
        fixed = [people[one].gather(exams["person"]) for one in columns if one not in exams.columns]
        return exams.hstack([*fixed, *(self._demographics if set(names) & set(DEMOGRAPHICS) else ())])

    @cached_property
    def _demographics(self) -> pl.DataFrame:
        exams = self.cohort.exams
        people = self.cohort.people.select("sex", "birth")[exams["person"]].hstack([exams["time"]])
        return people.select("sex", *demographics(pl.col("time"), self.cohort.birth_dates))


def screened(cohort: Cohort, claims: Claims) -> Tables:
    """The `checks` of a cohort in memory."""
    screen = AnalysisScreen(claims)
    screen.add(cohort)
    return screen.tables()
