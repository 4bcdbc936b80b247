"""Watching the configured values in their rows, for signs that the config misreads them."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from datetime import date, timedelta
from typing import Protocol

import polars as pl

from cohortrisk import units
from cohortrisk.cohort.ingest.findings import PLACE, Findings
from cohortrisk.cohort.ingest.sources import ID
from cohortrisk.cohort.ingest.stray_codes import ANSWER_CODES, EPOCH, MISSING_CODES, StrayCodes, StrayDates
from cohortrisk.expressions.formula import Formula
from cohortrisk.expressions.steps import UNDEFINED, VALUE
from cohortrisk.expressions.tallies import Tally
from cohortrisk.expressions.types import Input, Kind
from cohortrisk.expressions.watch import Purpose, Watch
from cohortrisk.measures import MEASURES

_STATUS_NAMES = ("status", "stat", "event", "cens", "vital", "outcome", "delta")
"""In R's convention such a column is 1 for censored and 2 for the event."""
_MANY_UNDECIDED = 0.25


class Watcher(Protocol):
    def finish(self) -> None:
        """Report what only all partitions together show."""


class CodeWatcher:
    """A time, an age or a labelled number. `key` quotes its cells."""

    def __init__(self, subject: str, key: str, codes: StrayCodes, findings: Findings, of: str = "") -> None:
        self._subject, self._key, self._codes, self._findings, self._of = subject, key, codes, findings, of

    def see(self, rows: pl.DataFrame) -> None:
        self._codes.add(rows, "0")

    def finish(self) -> None:
        for code, rows in self._codes.found():
            report_code(self._findings, self._subject, self._key, self._codes, code, rows, self._of)


def report_code(
    findings: Findings,
    subject: str,
    key: str,
    codes: StrayCodes,
    code: float,
    rows: pl.DataFrame,
    of: str = "",
) -> None:
    written = str(EPOCH + timedelta(days=code)) if isinstance(codes, StrayDates) else f"{code:g}"
    where = f" in {of}" if of else ""
    remedy = f"add 'missing: [{written}]'"
    if key in ("status", "_where") or key.startswith("_prevalent"):
        remedy = (
            f"write NULLIF({of}, {written!r})"
            if isinstance(codes, StrayDates)
            else f"write NULLIF({of}, {written})"
        )
    message = f"Values of {written}{where} were kept. If that means no value, {remedy}."
    findings.note("likely_missing_code", subject, rows, [ID, key], message, doubt=True)


class ExpressionWatcher:
    """One key's expression, in every file and visit. `rows` have its inputs as the columns 0, 1, ..."""

    def __init__(
        self, place: str, subject: str, key: str, purpose: Purpose, findings: Findings, file: str
    ) -> None:
        self._place, self._file = place, file
        self._subject, self._key, self._findings = subject, key, findings
        self._watch = Watch(purpose)
        self._codes: dict[str, StrayCodes] = {}
        self._undefined: list[pl.DataFrame] = []
        self._people: Counter[str] = Counter()

    def screen_input(
        self, given: Input, formula: Formula, certain: Collection[float], known: Collection[float]
    ) -> None:
        """Look for stray codes in an input. `certain` are known to be such, and `known` to be values."""
        if given.name in self._codes:
            return
        if given.kind == Kind.DATE:
            self._codes[given.name] = StrayDates(births=True)
        elif given.kind == Kind.NUMBER:
            tests = [one for one in formula.comparisons if given.name in one.operand.names]
            answers = bool(tests) and all(one.op == "=" for one in tests)
            codes = ANSWER_CODES if answers else MISSING_CODES
            if not tests or (any(one.operand.op != "input" for one in tests) and not answers):
                codes |= {0.0}
            self._codes[given.name] = StrayCodes(codes - set(known), certain)

    def see(self, formula: Formula, rows: pl.DataFrame) -> pl.Series:
        """Gives the expression's results."""
        inputs = [rows[str(position)] for position in range(len(formula.inputs))]
        trace = self._watch.see(formula, inputs, rows.height)
        if trace[UNDEFINED].any():
            self._undefined.append(rows.select(PLACE).filter(trace[UNDEFINED]))
        for position, given in enumerate(formula.inputs):
            if given.name in self._codes and given.kind in (Kind.NUMBER, Kind.DATE):
                self._codes[given.name].add(rows, str(position))
        if self._subject == "people.where" and trace[VALUE].has_nulls():
            decided = (
                rows.select("person", decided=trace[VALUE].is_not_null())
                .group_by("person")
                .agg(pl.col("decided").any())
            )
            self._people["undecided"] += int((~decided["decided"]).sum())
        if self._subject == "people.where":
            self._people["all"] += rows["person"].n_unique()
        return trace[VALUE]

    def finish(self) -> None:
        findings, subject = self._findings, self._subject
        if count := self._watch.passed_over_for_case():
            message = f"Rows that LIKE passes over in {self._place} only for their case. ILIKE ignores case."
            findings.count("case_differs", self._file or subject, count, message, doubt=True)
        for one in self._watch.suspicions():
            findings.count(one.check, subject, one.count or 0, one.message, one.doubt)
        if self._undefined:
            one = self._watch.undefined()
            findings.note(
                one.check, subject, pl.concat(self._undefined), [ID, self._key], one.message, one.doubt
            )
        for name, codes in self._codes.items():
            self._report_codes(name, codes)
        if self._key == "status":
            self._report_one_and_two()
        if undecided := self._people["undecided"]:
            message = (
                "People left out because the condition has no value for them. If an empty cell means that "
                "they stay, write COALESCE(condition, true)."
            )
            findings.count(
                "undecided_where",
                subject,
                undecided,
                message,
                undecided > _MANY_UNDECIDED * self._people["all"],
            )

    def _tallies(self, name: str) -> list[Tally]:
        return [one for one in self._watch.tallies if one.comparison.operand.names == {name}]

    def _report_codes(self, name: str, codes: StrayCodes) -> None:
        tallies = [one for one in self._tallies(name) if one.type.kind in (Kind.NUMBER, Kind.DATE)]
        equal = [_number(c) for one in tallies if one.comparison.op == "=" for c in one.keys]
        direct = [
            one.comparison for one in tallies if one.comparison.operand.op in ("input", "case", "coalesce")
        ]
        limits = [_number(one.constants[0]) for one in direct if one.op != "="]
        known = MEASURES.get(self._subject)
        found = dict(codes.found([value for value in equal if value not in ANSWER_CODES]))
        if (
            known
            and known.plausible
            and 0 < known.plausible[0] <= codes.low
            and (zeros := codes.rows_at(0)) is not None
        ):
            found[0.0] = zeros
        for code, rows in found.items():
            # A limit between the code and all other values shows that the author knows of it.
            low, high = (
                (codes.high, code)
                if code > codes.high
                else (code, max(codes.low, 0) if code < 0 else codes.low)
            )
            if code not in equal and not any(
                low <= limit <= high and (limit > low or code < 1) for limit in limits
            ):
                report_code(self._findings, self._subject, self._key, codes, code, rows, name)

    def _report_one_and_two(self) -> None:
        for tally in self._watch.tallies:
            levels: Mapping[object, int] = tally.levels or {}
            takes_one = tally.keys == [1] and not tally.comparison.guard
            if not takes_one or tally.type.labels or set(levels) != {1, 2}:
                continue
            if levels[1] > levels[2] or any(word in tally.subject.lower() for word in _STATUS_NAMES):
                message = (
                    f"Rows that count as events, where {tally.subject} holds only 1 and 2 and has no labels. "
                    "In R's convention 1 is censored and 2 the event. Check the codebook."
                )
                self._findings.count("status_reversed", self._subject, levels[1], message, doubt=True)


def _number(constant: float | date) -> float:
    return float((constant - EPOCH).days if isinstance(constant, date) else constant)


class RowCounter:
    """A doubt that holds for all rows with a value, or for those on which a condition is true."""

    def __init__(self, check: str, subject: str, key: str, message: str, findings: Findings) -> None:
        self._check, self._subject, self._key, self._message, self._findings = (
            check,
            subject,
            key,
            message,
            findings,
        )

    def see(self, rows: pl.DataFrame) -> None:
        chosen = rows.filter("0") if rows["0"].dtype == pl.Boolean else rows.drop_nulls("0")
        self._findings.note(self._check, self._subject, chosen, [ID, self._key], self._message, doubt=True)


class UnitWatcher:
    """A measure with no stated unit, whose rows give theirs as positions in `spellings`."""

    def __init__(self, subject: str, findings: Findings) -> None:
        self._subject, self._findings = subject, findings
        self._rows: Counter[str] = Counter()

    def see(self, spellings: Sequence[str], rows: pl.DataFrame) -> None:
        for position, count in rows["0"].drop_nulls().value_counts().rows():
            self._rows[spellings[position]] += count

    def finish(self) -> None:
        used = sorted(self._rows)
        if any(units.conversion(used[0], other) != units.Conversion() for other in used[1:]):
            message = f"Values in {' and '.join(used[:5])}, which were not converted. State the `unit`."
            self._findings.count("units_differ", self._subject, self._rows.total(), message, doubt=True)
