"""A named standard population: its words, and the table of its weights."""

from collections.abc import Iterator

from cohortrisk.bands import number_label
from cohortrisk.report.cells import PERCENT, Row, decimal
from cohortrisk.report.document import Column, Table, line
from cohortrisk.report.study import Study, ages_in_print


def _ages(first: Row, last: Row) -> str:
    low, end = number_label(first["age_low"]), last["age_end"]
    return f"{low} and over" if end is None else f"{low} to {number_label(end - 1)}"


def standard_name(study: Study) -> str:
    """'the European Standard Population 2013 (ages 35 to 84)'."""
    assert study.config.rates
    assert study.config.rates.named_standard
    outcomes: dict[str, list[str]] = {}
    for outcome in study.values("standard_weights", "outcome"):
        rows = [row for row in study.rows("standard_weights", outcome=outcome) if row["weight"]]
        outcomes.setdefault(_ages(rows[0], rows[-1]), []).append(outcome)
    spans = [
        f"{ages} for {study.outcomes(names)}" if len(outcomes) > 1 else ages
        for ages, names in outcomes.items()
    ]
    return study.config.rates.named_standard.title + (f" (ages {'; '.join(spans)})" if spans else "")


def standard_table(study: Study, outcome: str) -> Iterator[Table]:
    if rows := study.rows("standard_weights", outcome=outcome):
        lines = [
            line(
                ages_in_print(row["age_class"]),
                _ages(row, row) if row["weight"] else "None",
                decimal(row, "weight", 2, PERCENT),
            )
            for row in rows
        ]
        columns = [Column("Ages of the standard"), Column("Weight (%)")]
        title = f"{study.outcome(outcome)}: weights of the standard population"
        yield Table(f"standard-{outcome}", title, "Age", columns, lines, supplementary=True)
