"""An association's tables: its models side by side, in everyone and in subgroups."""

from collections.abc import Sequence
from dataclasses import replace

from cohortrisk.analyses.association.report.notes import about_counts, about_models
from cohortrisk.analyses.association.report.results import ALL, Results, count_cell, person_years
from cohortrisk.bands import digits_for
from cohortrisk.report.cells import PER_THOUSAND, PERCENT, Cell, Row, decimal, empty, interval, p_value
from cohortrisk.report.document import Column, Line, Table, line, under
from cohortrisk.report.study import in_batches
from cohortrisk.wording import in_sentence

_COUNTS = ("People", "Events", "Person-years", "Rate")
_MOST_MODELS = 4
_MOST_LINES = 40
"""A longer table of subgroups is supplementary."""
TESTS = {
    "trend": "trend",
    "overall": "any association",
    "nonlinearity": "non-linearity",
    "proportional_hazards": "non-proportional hazards",
    "interaction": "interaction",
}


def p_cell(row: Row) -> Cell:
    """With the reason, if there is no test."""
    return empty(row) if row.get("p_value") is None else replace(p_value(row), note=row["note"])


class _Ratios:
    """Some of the models side by side."""

    def __init__(self, results: Results, models: Sequence[str], position: int) -> None:
        self.results, self.models, self.position = results, models, position
        self.digits = digits_for((results.total()["rate"] or 0) * PER_THOUSAND, 2, least=1)

    def table(
        self, stem: str, title: str, stub: str, columns: Sequence[Column], lines: Sequence[Line], *notes: str
    ) -> Table:
        results = self.results
        return Table(
            f"{stem}-{results.name}" + (f"-{self.position + 1}" if self.position else ""),
            f"{results.title}: {title}" + (", further models" if self.position else ""),
            stub,
            columns,
            lines,
            [*about_models(results, self.models), *notes],
        )

    def across(self, span: str) -> list[Column]:
        return [Column(self.results.models[one], span) for one in self.models]

    @property
    def columns(self) -> list[Column]:
        return [*map(Column, _COUNTS), *self.across(f"{self.results.ratio} (95% CI)")]

    def counts(self, row: Row) -> list[Cell]:
        rate = decimal(row, "rate", self.digits, PER_THOUSAND) if row else Cell("")
        return [count_cell(row, "people"), count_cell(row, "events"), person_years(row), rate]

    def totals(self, label: str, group: str) -> Line:
        return line(label, *self.counts(self.results.total(group)), *[""] * len(self.models))

    def contrasts(self, group: str) -> list[Line]:
        by_model = (self.results.contrasts(one, group) for one in self.models)
        return [
            line(alike[0].label, *self.counts(alike[0].counts), *(one.cell for one in alike))
            for alike in zip(*by_model, strict=True)
        ]

    def p_values(self, label: str, rows: Sequence[Row]) -> list[Line]:
        return [line(label, *[""] * len(_COUNTS), *map(p_cell, rows))] if any(rows) else []

    def main(self) -> Table:
        results, lines = self.results, self.contrasts(ALL)
        if results.form == "spline":
            lines.insert(0, self.totals("Everyone", ALL))
        compared = [
            [one for one in results.contrasts(model) if not one.is_reference] for model in self.models
        ]
        if results.form != "spline" and len(compared[0]) == 1 and not results.keys.exposure.labels:
            lines += self.p_values("P", [{**one.ratio, "note": None} for (one,) in compared])
        for test in ("trend", "overall", "nonlinearity", "proportional_hazards"):
            lines += self.p_values(f"P for {TESTS[test]}", [results.test(one, test) for one in self.models])
        notes = list(about_counts(results))
        notes += ["The trend scores the levels 1, 2, 3 and so on."] if results.keys.exposure.labels else []
        title = f"{results.ratio.lower()}s"
        return self.table("association", title, results.exposure_with_unit, self.columns, lines, *notes)

    def subgroups(self) -> Table:
        results, lines = self.results, list[Line]()
        for grouping, groups in results.groupings.items():
            own = [row for group in groups for row in self.subgroup(group)]
            tests = [results.test(one, "interaction", subject=grouping) for one in self.models]
            lines += [
                *own,
                *self.p_values(f"P for interaction with {results.grouping_label(grouping)}", tests),
            ]
        per = f" {results.per}" if results.form == "amount" else ""
        stub = "Subgroup" if per else f"Subgroup, and {in_sentence(results.exposure_with_unit)}"
        notes = ["Each subgroup is as at baseline, and has its own models.", *about_counts(results)]
        if any(row["_missing"] for row in results.rows("_association_groups")):
            notes.append("The test leaves out people whose subgroup is missing.")
        title = f"{results.ratio.lower()}s{per} in subgroups"
        table = self.table("association-subgroups", title, stub, self.columns, lines, *notes)
        return replace(table, supplementary=len(lines) > _MOST_LINES)

    def subgroup(self, group: str) -> list[Line]:
        results, label = self.results, self.results.group_label(group)
        if results.total(group)["people"] == 0:
            return [self.totals(label, group)]
        if results.form == "amount":
            return [replace(row, label=label) for row in self.contrasts(group)]
        totals = [self.totals("All values", group)] if results.form == "spline" else []
        return under(label, [*totals, *self.contrasts(group)])

    def fractions(self) -> Table:
        results, lines = self.results, []
        for group in results.study.values("attributable_fractions", "group", association=results.name):
            rows = [results.row("attributable_fractions", adjustment=one, group=group) for one in self.models]
            if results.total(group)["people"] != 0:
                lines.append(line(results.group_label(group), *map(_fraction, rows)))
        reference = next((one.label for one in results.contrasts(results.last) if one.is_reference), "")
        return self.table(
            "attributable",
            "attributable fractions, if the association is causal",
            "Group",
            self.across("Attributable fraction, % (95% CI)"),
            lines,
            "A fraction is the share of events that would not occur if everyone were at the level "
            f"“{reference}”. It assumes that the association is causal, with no confounding left.",
        )


def _fraction(row: Row) -> Cell:
    """The table's own note covers an ordinary fraction."""
    ordinary = row["fraction"] is not None and row["fraction"] >= 0
    return interval({**row, "note": None} if ordinary else row, "fraction", 1, PERCENT)


def _batches(results: Results) -> list[_Ratios]:
    batches = in_batches(list(results.models), _MOST_MODELS)
    return [_Ratios(results, models, position) for position, models in enumerate(batches)]


def main_tables(results: Results) -> list[Table]:
    return [batch.main() for batch in _batches(results)]


def subgroup_tables(results: Results) -> list[Table]:
    return [batch.subgroups() for batch in _batches(results)]


def fraction_tables(results: Results) -> list[Table]:
    return [batch.fractions() for batch in _batches(results)]
