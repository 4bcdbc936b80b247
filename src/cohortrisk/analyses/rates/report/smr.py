"""Observed against expected events: the table, the figure and the words."""

from collections.abc import Iterator, Sequence
from math import inf
from pathlib import PurePath

from cohortrisk.analyses.rates.report.labels import category_label, classification_label, weighting
from cohortrisk.bands import number_label
from cohortrisk.report.cells import Cell, Row, count, decimal, interval
from cohortrisk.report.charts import Axis, Forest, Mark, Marks, Texts, point_style
from cohortrisk.report.document import Block, Column, Figure, Table, line, under
from cohortrisk.report.study import SEX_HEADINGS, Study, in_batches

_MOST_ROWS = 30
Group = tuple[str, list[tuple[str, Row]]]
"""A heading, and its rows with their labels."""


def ratio_name(outcome: str) -> str:
    """The config does not say whether another outcome is a cause of death."""
    return "standardised mortality ratio" if outcome == "death" else "ratio of observed to expected events"


def reference_name(study: Study, outcome: str) -> str:
    assert study.config.rates
    given = study.config.rates.reference_rates[outcome]
    return given.label or PurePath(given.file).name


def reference_extent(study: Study, outcome: str) -> str:
    """'by sex, age (from 40) and calendar year (from 1990 to before 2020)'."""
    row = study.row("_reference_rates", outcome=outcome)

    def span(scale: str, before: str) -> str:
        low, last, end = (number_label(row[f"{scale}_{part}"]) for part in ("low", "last", "end"))
        return (
            f"from {low}, the last band {last}+" if row[f"{scale}_end"] == inf else f"{low} to {before} {end}"
        )

    if row["year_low"] is None:
        return f"by sex and age ({span('age', 'under')}), the same in every year"
    return f"by sex, age ({span('age', 'under')}) and calendar year ({span('year', 'the start of')})"


def smr_blocks(study: Study, outcome: str) -> Iterator[Block]:
    if not study.rows("smr", outcome=outcome):
        return
    assert study.config.rates
    sexes = study.sexes("smr", outcome=outcome)
    everyone = {"all": "Everyone", **sexes} if len(sexes) > 1 else sexes
    whole = [
        (label, study.row("smr", outcome=outcome, classification="all", sex=s))
        for s, label in everyone.items()
    ]
    groups: list[Group] = [("", whole)]
    for name in study.config.rates.classify:
        rows = study.rows("smr", outcome=outcome, classification=name, sex="all")
        labelled = [(category_label(study, name, row["category"]), row) for row in rows]
        groups.append((classification_label(study, name), labelled))
    yield _table(study, outcome, "", groups)
    yield from _figures(study, outcome, groups)
    if len(sexes) > 1:
        by_sex = [
            (
                f"{classification_label(study, name)}: {SEX_HEADINGS[sex].lower()}",
                [
                    (category_label(study, name, row["category"]), row)
                    for row in study.rows("smr", outcome=outcome, classification=name, sex=sex)
                ],
            )
            for name in study.config.rates.classify
            for sex in sexes
        ]
        yield _table(study, outcome, "sex", by_sex)


def _years(row: Row, column: str) -> Cell:
    return decimal(row, column, int(0 < (row[column] or 0) < 100))


def _table(study: Study, outcome: str, within: str, groups: Sequence[Group]) -> Table:
    assert study.config.rates
    uncovered = any(
        row["uncovered_person_years"] != 0 for row in study.rows("smr", outcome=outcome) if not row["_hidden"]
    )
    columns = [Column("Person-years"), Column("Observed"), Column("Expected"), Column("Ratio (95% CI)")]
    columns += [
        Column(text, "Left out: no reference rate") for text in ("Person-years", "Events") if uncovered
    ]

    def cells(row: Row) -> list[Cell]:
        found = [_years(row, "person_years"), count(row, "observed"), decimal(row, "expected", 1)]
        left_out = [_years(row, "uncovered_person_years"), count(row, "uncovered_events")]
        return [*found, interval(row, "ratio", 2), *(left_out if uncovered else ())]

    lines = []
    for heading, rows in groups:
        own = [line(label, *cells(row)) for label, row in rows]
        lines += under(heading, own) if heading else own
    notes = [
        f"Expected events are the exact person-time times the reference rates "
        f"({reference_name(study, outcome)}), {reference_extent(study, outcome)}.",
        *([] if study.config.rates.weighted else ["Intervals are exact Poisson intervals."]),
        *weighting(study),
    ]
    title = f"{study.outcome(outcome)}: {ratio_name(outcome)}{within and ' by category and sex'}"
    return Table(f"smr{within and '_by_sex'}-{outcome}", title, "Group", columns, lines, notes, bool(within))


def _figures(study: Study, outcome: str, groups: Sequence[Group]) -> Iterator[Figure]:
    shown = [(heading, *one) for heading, rows in groups for one in rows if one[1]["ratio"] is not None]
    if not (ratios := [row["ratio"] for _, _, row in shown if row["ratio"]]):
        return
    limits = [row[end] for _, _, row in shown for end in ("ci_low", "ci_high") if row[end]]
    low = max(min([1, *ratios, *limits]), min(1, *ratios) / 3)
    high = min(max([1, *ratios, *limits]), max(1, *ratios) * 3)
    axis = Axis("Observed over expected", low / 1.05, high * 1.05, log=True)
    for position, batch in enumerate(in_batches(shown, _MOST_ROWS)):
        headings, labels, rows = zip(*batch, strict=True)
        marks = [
            [Mark(row["ratio"], row["ci_low"], row["ci_high"], point_style(0))] if row["ratio"] else []
            for row in rows
        ]
        columns: list[Marks | Texts] = [
            Texts("Observed", [count(row, "observed").text for row in rows]),
            Texts("Expected", [decimal(row, "expected", 1).text for row in rows]),
            Marks(axis, marks, reference=1),
            Texts("Ratio (95% CI)", [interval(row, "ratio", 2).text for row in rows]),
        ]
        starts = {k: one for k, one in enumerate(headings) if one and (k == 0 or one != headings[k - 1])}
        yield Figure(
            f"smr-{outcome}-{position + 1}" if position else f"smr-{outcome}",
            f"{study.outcome(outcome)}: {ratio_name(outcome)}{', continued' if position else ''}",
            " ".join(
                [
                    f"Against the reference rates ({reference_name(study, outcome)}), on a log scale.",
                    *weighting(study),
                ]
            ),
            Forest(labels, columns, starts),
        )
