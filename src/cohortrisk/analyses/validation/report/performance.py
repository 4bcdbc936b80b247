"""A validation's statistics by model, by subgroup and by group of risk."""

from collections.abc import Sequence
from dataclasses import replace

from cohortrisk.analyses.baseline.report.wording import basis
from cohortrisk.analyses.validation.metrics.metric import Metric
from cohortrisk.analyses.validation.report.labels import (
    both_sexes,
    compared_against,
    deaths_compete,
    distinct_groups,
    group_label,
)
from cohortrisk.analyses.validation.report.metric_cells import (
    cells_of,
    columns_of,
    definitions,
    in_print_order,
)
from cohortrisk.report.cells import (
    PERCENT,
    Cell,
    Number,
    Row,
    count,
    decimal,
    empty,
    interval,
    numbers,
)
from cohortrisk.report.document import Column, Line, Table, line, under
from cohortrisk.report.study import (
    SEX_HEADINGS,
    Study,
)

_BY_GROUP = [metric for metric in in_print_order() if metric.by_group]
_INTERVALS = "Brackets hold 95% confidence intervals."


class ValidationTables:
    def __init__(self, study: Study, name: str) -> None:
        self.study, self.name, self.given = study, name, study.config.validations[name]
        self.title = study.heading("validation", name)
        self.models = study.values("validation", "model", validation=name)
        self.sexes, self.groups = both_sexes(study, name), distinct_groups(study, name)

    def table(
        self,
        kind: str,
        title: str,
        stub: str,
        columns: Sequence[Column],
        lines: Sequence[Line],
        notes: Sequence[str],
        supplementary: bool = True,
    ) -> Table:
        notes = [*notes, *basis(self.study, "validation", self.name)]
        return Table(
            f"{kind}-{self.name}", f"{self.title}: {title}", stub, columns, lines, notes, supplementary
        )

    def cells(self, model: str, group: str, metrics: Sequence[Metric]) -> list[Cell]:
        place = {"validation": self.name, "model": model, "group": group}
        return [c for m in metrics for c in cells_of(m, self.study.row("validation", **place, metric=m.name))]

    def main(self) -> Table:
        """Each model in everyone and, if the cohort has both, in each sex."""
        metrics = [metric for metric in in_print_order() if metric.shown_in == "performance"]
        lines = []
        for model in self.models:
            rows = [self.counted(model, group, metrics) for group in ("all", *self.sexes)]
            if len(found := [row for row in rows if row]) > 1:
                lines += under(self.study.model(model), found)
            else:
                lines += [replace(row, label=self.study.model(model)) for row in found]
        columns = [Column("People"), Column("Events"), *columns_of(metrics)]
        notes = [_INTERVALS, *definitions(metrics), self.observed(), *compared_against(self.study, self.name)]
        title = "discrimination and calibration" + (", by sex" if self.sexes else "")
        return self.table("performance", title, "Model", columns, lines, notes, supplementary=False)

    def counted(self, model: str, group: str, metrics: Sequence[Metric]) -> Line | None:
        """A group's row, with its people and events, unless it has nobody."""
        row = self.study.row("validation", validation=self.name, model=model, group=group)
        if not row or (row["people"] == 0 and group != "all"):
            return None
        counts = count(row, "people"), count(row, "events")
        return line(group_label(self.study, self.name, group), *counts, *self.cells(model, group, metrics))

    def by_model(self, kind: str, title: str, supplementary: bool = True) -> Table:
        """The metrics that are `shown_in` this kind of table."""
        metrics = [metric for metric in in_print_order() if metric.shown_in == kind]
        lines = [line(self.study.model(model), *self.cells(model, "all", metrics)) for model in self.models]
        notes = [_INTERVALS, *definitions(metrics)]
        if any(metric.name == "observed_risk" for metric in metrics):
            notes.append(self.observed())
        return self.table(kind, title, "Model", columns_of(metrics), lines, notes, supplementary)

    def observed(self) -> str:
        if self.study.config.outcomes[self.given.outcome].within:
            return "Observed risk is the share of people with the event."
        competing = deaths_compete(self.study, self.name)
        other = ", or Aalen-Johansen for a model in which other deaths compete" if competing else ""
        net = "" if self.given.outcome == "death" else " with any other death censored"
        return f"Observed risk is by Kaplan-Meier{net}{other}."

    def by_group(self) -> Table:
        lines = []
        for model in self.models:
            rows = [self.counted(model, group, _BY_GROUP) for group in self.groups]
            lines += under(self.study.model(model), [row for row in rows if row])
        columns = [Column("People"), Column("Events"), *columns_of(_BY_GROUP)]
        return self.table(
            "subgroups",
            "performance in subgroups",
            "Group",
            columns,
            lines,
            [_INTERVALS, *definitions(_BY_GROUP)],
        )

    def risk_groups(self, kind: str, by: str, groups: Sequence[str]) -> Table:
        lines = []
        for model in self.models:
            for group in groups:
                inner = []
                for row in self.study.rows("risk_groups", validation=self.name, model=model, group=group):
                    cells = [
                        _range_of_risk(row),
                        count(row, "people"),
                        count(row, "events"),
                    ]
                    cells += [
                        decimal(row, "expected", 1),
                        decimal(row, "observed", 1),
                        decimal(row, "mean_risk", 1, PERCENT),
                    ]
                    inner.append(line(row["risk_group"], *cells, interval(row, "observed_risk", 1, PERCENT)))
                lines += under(
                    self.study.model(model) + (f": {SEX_HEADINGS[group].lower()}" if by else ""), inner
                )
        columns = [Column("Predicted risk (%)", parts=("From", "To")), Column("People")]
        columns += [Column(text, "Events") for text in ("Counted", "Expected", "Observed")]
        columns += [Column(text, "Risk (%)") for text in ("Expected", "Observed (95% CI)")]
        notes = [
            (
                "These are the groups of the Hosmer-Lemeshow test, cut at quantiles of predicted risk with "
                "ties kept together."
            ),
            self.observed(),
            "Observed events are people times observed risk"
            + (
                "."
                if self.study.config.outcomes[self.given.outcome].within
                else ", so they allow for censoring."
            ),
        ]
        groups_in_words = "decile" if self.given.risk_groups == 10 else "group"
        return self.table(
            kind,
            f"observed and expected events by {groups_in_words} of risk{by}",
            "Group",
            columns,
            lines,
            notes,
        )


def _range_of_risk(row: Row) -> Cell:
    """Where small cells are hidden, so are the lowest risk and the highest."""
    low, high = (
        None if row[end] is None else Number(row[end] * PERCENT, 1) for end in ("risk_low", "risk_high")
    )
    if low and high:
        return numbers("{} to {}", low, high)
    if low:
        return Cell(f"Over {low}")
    if high:
        return Cell(f"Up to {high}")
    return empty(row)
