"""Incidence: an overview of the outcomes, and each one's rates by category, age and sex."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from cohortrisk.analyses.rates.config import Rates
from cohortrisk.analyses.rates.report.figures import rate_figures
from cohortrisk.analyses.rates.report.labels import category_label, classification_label, weighting
from cohortrisk.analyses.rates.report.smr import smr_blocks
from cohortrisk.analyses.rates.report.standard import standard_name, standard_table
from cohortrisk.bands import age_labels, digits_for
from cohortrisk.report.cells import PER_THOUSAND, Cell, Row, count, decimal, interval, p_value
from cohortrisk.report.document import Block, Column, Item, Line, Section, Table, line, under
from cohortrisk.report.sections.cautions import cautions_of
from cohortrisk.report.study import SEX_HEADINGS, Study, ages_in_print, anchor

CONVENTIONS = {"kahn": "Kahn's convention", "exact": "exact person-time"}
_DEFINITIONS = {
    "kahn": "Under Kahn's convention a period with an event keeps its scheduled length.",
    "exact": "Exact person-time ends at the event.",
}
_CANCELLED = (
    "Kahn's person-years over calendar time or time since entry can sum to less than everyone's, as a period "
    "with an event ends with its category."
)
_UNIT = "Rates are per 1,000 person-years."
_TOTALS = ("Person-years", "Crude rate", "Standardised rate (95% CI)")


def rates_section(study: Study) -> Section:
    rates = study.config.rates
    assert rates
    outcomes = [_Outcome(study, rates, name) for name in study.values("flow", "name", analysis="rates")]
    first, *others = rates.reported
    overview = Table(
        f"rates-{first}",
        f"Incidence per 1,000 person-years by outcome and sex{_named(rates.reported)}",
        "Outcome",
        _columns(rates.reported, _TOTALS, _TOTALS),
        [row for outcome in outcomes for row in under(outcome.title, [*outcome.by_sex(first, others)])],
        [_standard(study), *(_DEFINITIONS[one] for one in rates.reported), *weighting(study)],
    )
    return Section("rates", "Incidence", [overview, *(outcome.section() for outcome in outcomes)])


def _named(conventions: Sequence[str]) -> str:
    """The end of a table's title. Conventions that stand side by side are named over their columns."""
    return f" ({CONVENTIONS[conventions[0]]})" if len(conventions) == 1 else ""


def _columns(conventions: Sequence[str], leading: Sequence[str], beside: Sequence[str]) -> list[Column]:
    """The events, then the first convention's columns, then those of the other."""
    first, *others = (CONVENTIONS[convention].capitalize() for convention in conventions)
    return [
        Column("Events"),
        *(Column(heading, first if others else "") for heading in leading),
        *(Column(heading, other) for other in others for heading in beside),
    ]


def _standard(study: Study) -> str:
    rates = study.config.rates
    assert rates
    if not rates.age_classes:
        return "Rates of both sexes together are standardised directly for sex. None is standardised for age."
    weights = (
        "the weights in the config" if rates.standard else "the whole cohort's person-time for that outcome"
    )
    if rates.named_standard:
        weights = standard_name(study)
    return f"Standardised directly for age class, to {weights}, and for sex where both sexes are together."


class _Outcome:
    def __init__(self, study: Study, rates: Rates, name: str) -> None:
        self.study, self.rates, self.name, self.title = study, rates, name, study.outcome(name)
        overall = study.row("standardised_rates", outcome=name, classification="all", sex="all")
        self.sexes = study.sexes("rates", outcome=name)
        self.digits = digits_for((overall.get("crude_rate") or 0) * PER_THOUSAND, 2, least=1)

    def section(self) -> Section:
        first, *others = self.rates.reported
        blocks: list[Block] = [*self.follow_up(), cautions_of(self.study, "rates", self.name)]
        if not self.study.rows("rates", outcome=self.name):
            blocks.append(
                Item("Nobody has person-time at risk of this outcome. The participant flow shows why.")
            )
        blocks.append(self.by_category(first, *others))
        blocks += rate_figures(self.study, self.name, first, CONVENTIONS[first])
        blocks += smr_blocks(self.study, self.name)
        blocks += [self.by_age(first), self.contrasts(first), *standard_table(self.study, self.name)]
        for convention in others:
            by_category = replace(self.by_category(convention), supplementary=True)
            blocks += [by_category, self.by_age(convention), self.contrasts(convention)]
        return Section(anchor("rates", self.name), self.title, blocks)

    def follow_up(self) -> Iterator[Item]:
        """Kahn's person-years run past the event, so they are no length of follow-up."""
        place = {"outcome": self.name, "convention": "exact", "classification": "all", "sex": "all"}
        total = self.study.row("standardised_rates", **place)
        for step in self.study.rows("flow", analysis="rates", name=self.name)[-1:]:
            if step["remaining"] and total.get("person_years"):
                yield Item(
                    f"{count(step, 'remaining')} people were followed for {_person_years(total)} "
                    f"person-years, a mean of {decimal(total, 'person_years', 1, 1 / step['remaining'])} "
                    "years each."
                )

    def rate(self, row: Row, column: str = "rate") -> Cell:
        return interval(row, column, self.digits, PER_THOUSAND)

    def totals(self, convention: str, **where: str) -> list[Cell]:
        """Events, and then the cells under `_TOTALS`."""
        row = self.study.row("standardised_rates", outcome=self.name, convention=convention, **where)
        crude = decimal(row, "crude_rate", self.digits, PER_THOUSAND)
        return [count(row, "events"), _person_years(row), crude, self.rate(row)]

    def by_sex(self, convention: str, others: Sequence[str]) -> Iterator[Line]:
        for sex in self.study.values("standardised_rates", "sex", outcome=self.name, classification="all"):
            if sex == "all" and len(self.sexes) == 1:
                continue
            where = {"classification": "all", "sex": sex}
            beside = (cell for other in others for cell in self.totals(other, **where)[1:])
            yield line(SEX_HEADINGS.get(sex, "Everyone"), *self.totals(convention, **where), *beside)

    def table(
        self,
        kind: str,
        conventions: Sequence[str],
        title: str,
        stub: str,
        columns: Sequence[Column],
        lines: list[Line],
        *notes: str,
    ) -> Table:
        return Table(
            f"{kind}-{self.name}-{conventions[0]}",
            f"{self.title}: {title}{_named(conventions)}",
            stub,
            columns,
            lines,
            [_UNIT, *notes, *(_DEFINITIONS[one] for one in conventions), *weighting(self.study)],
            kind != "ratios",
        )

    def by_category(self, convention: str, *others: str) -> Table:
        """The rates and ratios of one convention, beside the person-years and crude rates of the others."""
        lines = []
        for name in self.rates.classify:
            place = {"outcome": self.name, "convention": convention, "classification": name}
            ratios, rows = self.study.rows("rate_ratios", **place), []
            for ratio in ratios:
                where = {"classification": name, "category": ratio["category"], "sex": "all"}
                is_reference = ratio["category"] == ratio["reference"]
                cells = (
                    [Cell("Reference"), Cell("")]
                    if is_reference
                    else [interval(ratio, "ratio", 2), p_value(ratio)]
                )
                cells += (cell for other in others for cell in self.totals(other, **where)[1:3])
                label = category_label(self.study, name, ratio["category"])
                rows.append(line(label, *self.totals(convention, **where), *cells))
            if ratios and ratios[0]["trend_ratio"] is not None:
                trend = {**ratios[0], "note": None}
                step = [interval(trend, "trend_ratio", 2, limits="trend_ci"), p_value(trend, "trend_p_value")]
                rows.append(line("Trend, per category", "", "", "", "", *step, *["", ""] * len(others)))
            lines += under(classification_label(self.study, name), rows)
        conventions = [convention, *others]
        return self.table(
            "ratios",
            conventions,
            "rates and rate ratios by category",
            "Category",
            _columns(conventions, [*_TOTALS, "Adjusted rate ratio (95% CI)", "P"], _TOTALS[:2]),
            lines,
            _standard(self.study),
            "Ratios are adjusted for sex and single year of age by Poisson regression; the trend leaves out "
            "Unknown.",
            *([_CANCELLED] if "kahn" in conventions and self.study.rows("_time_spans") else []),
        )

    def by_age(self, convention: str) -> Table:
        def cells(row: Row) -> list[Cell]:
            return [count(row, "events"), _person_years(row), self.rate(row)]

        columns = [
            Column(text, sex)
            for sex in self.sexes.values()
            for text in ("Events", "Person-years", "Rate (95% CI)")
        ]
        lines = list(self.age_lines("rates", convention, cells))
        note = "A dash means no person-time."
        note = note if self.rates.weighted else f"Intervals are exact Poisson intervals. {note}"
        return self.table("ages", [convention], "rates by age, sex and category", "Age", columns, lines, note)

    def contrasts(self, convention: str) -> Table:
        def cells(row: Row) -> list[Cell]:
            return [self.rate(row, "difference"), interval(row, "ratio", 2, limits="ratio_ci")]

        columns = [
            Column(f"Rate {kind} (95% CI)", sex)
            for sex in self.sexes.values()
            for kind in ("difference", "ratio")
        ]
        lines = list(self.age_lines("rate_contrasts", convention, cells))
        return self.table("contrasts", [convention], "contrasts within age and sex", "Age", columns, lines)

    def age_lines(self, table: str, convention: str, cells: Callable[[Row], list[Cell]]) -> Iterator[Line]:
        """A row for each age class under each category, with the cells of women and then of men."""
        study, place = self.study, {"outcome": self.name, "convention": convention}
        for name in study.values(table, "classification", **place):
            for category in study.values(table, "category", **place, classification=name):
                here, lines = place | {"classification": name, "category": category}, []
                for age in age_labels(self.rates.age_classes):
                    rows = [study.row(table, **here, sex=sex, age_class=age) for sex in self.sexes]
                    if any(rows):
                        lines.append(line(ages_in_print(age), *(cell for row in rows for cell in cells(row))))
                heading = (
                    "Everyone"
                    if name == "all"
                    else f"{classification_label(study, name)}: {category_label(study, name, category)}"
                )
                if reference := study.row(table, **here).get("reference"):
                    heading += f" against {category_label(study, name, reference)}"
                yield from under(heading, lines)


def _person_years(row: Row) -> Cell:
    return decimal(row, "person_years", int((row.get("person_years") or 0) < 100))
