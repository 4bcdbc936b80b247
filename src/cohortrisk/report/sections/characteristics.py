"""Table 1, for the cohort or for the people of an analysis."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from cohortrisk.bands import digits_for
from cohortrisk.messages import MASK
from cohortrisk.report.cells import PERCENT, Cell, Number, Row, count, decimal, numbers
from cohortrisk.report.document import Column, Line, Table, line
from cohortrisk.report.study import Study, unit_in_print

_PARTS = ("n, mean or median", "%, SD or Q1", "Q3")


def follow_up_row(study: Study, analysis: str, name: str) -> Row:
    """The characteristic of years from baseline, or an empty row if it is absent or hidden."""
    row = study.row("characteristics", analysis=analysis, name=name, sex="all", _follow_up=True)
    return row if row.get("median") is not None else {}


def length_of_follow_up(study: Study, analysis: str, name: str) -> Iterator[str]:
    if row := follow_up_row(study, analysis, name):
        median, low, high = (decimal(row, column, 1) for column in ("median", "q1", "q3"))
        yield f"Median follow-up to the event or censoring was {median} years (quartiles {low} to {high})."


def characteristics_table(
    study: Study,
    analysis: str,
    name: str,
    title: str,
    *remarks: str,
    supplementary: bool = True,
    labels: Mapping[str, tuple[str, str | None]] | None = None,
) -> Table:
    """`labels` have the label and unit of any measure that the analysis made."""
    place = {"analysis": analysis, "name": name}
    sexes = study.sexes("characteristics", **place)
    headings = (
        {**sexes, "all": "Everyone"} if len(sexes) > 1 else {"all": next(iter(sexes.values()), "Everyone")}
    )

    def across(**where: object) -> list[Row]:
        return [study.row("characteristics", **place, **where, sex=sex) for sex in headings]

    lines: list[Line] = []
    for measure in study.values("characteristics", "measure", **place):
        rows, levels = (
            across(measure=measure),
            study.values("characteristics", "level", **place, measure=measure),
        )
        label, unit = (labels or {}).get(measure, (rows[-1]["label"], rows[-1]["unit"]))
        if not lines:
            lines.append(line("People", *(count(row, "people") for row in rows)))
        if levels != [None]:
            shares = [line(level, *map(_share, across(measure=measure, level=level))) for level in levels]
            lines += [
                line(f"{label}, n (%)", *[""] * len(headings)),
                *(replace(row, indented=True) for row in shares),
            ]
        elif any(row["count"] is not None for row in rows):
            lines.append(line(f"{label}, n (%)", *map(_share, rows)))
        else:
            lines += _summaries(f"{label} ({unit_in_print(unit)})" if unit else label, rows)
        if any(row["missing"] != 0 for row in rows):
            lines.append(line("Missing", *(count(row, "missing") for row in rows), indented=True))
    notes = [
        "Percentages are of those with a value. Q1 and Q3 are the quartiles, and SD the standard deviation."
    ]
    notes += remarks
    if follow_up_row(study, analysis, name):
        notes.append("Follow-up runs from baseline to the event or censoring, past any horizon.")
    notes += study.unweighted()
    columns = [Column(heading, parts=_PARTS) for heading in headings.values()]
    return Table(
        f"characteristics-{analysis}-{name}", title, "Characteristic", columns, lines, notes, supplementary
    )


def _share(row: Row) -> Cell:
    if row["count"] is None or row["people"] is None:
        return count(row, "count")
    recorded = row["people"] - (row["missing"] or 0)
    if not recorded:
        return Cell("–")
    note = (
        ("Of everyone in the column, since the number missing is hidden.",)
        if row["missing"] is None
        else None
    )
    return numbers(
        "{} ({})", Number(row["count"], 0), Number(PERCENT * row["count"] / recorded, 1), note=note
    )


def _summaries(label: str, rows: Sequence[Row]) -> list[Line]:
    """Both kinds of summary, since the report cannot know which suits the measure."""
    if all(row["mean"] is None for row in rows):
        return [line(label, *map(_absent, rows))]
    digits = digits_for(rows[-1]["sd"] or rows[-1]["mean"], 2, least=1)

    def summary(row: Row, template: str, *columns: str) -> Cell:
        values = [Number(row[column], digits) for column in columns if row[column] is not None]
        return numbers(template if len(values) > 1 else "{}", *values) if values else _absent(row)

    return [
        line(f"{label}, mean (SD)", *(summary(row, "{} ({})", "mean", "sd") for row in rows)),
        line(
            "Median (Q1 to Q3)",
            *(summary(row, "{} ({} to {})", "median", "q1", "q3") for row in rows),
            indented=True,
        ),
    ]


def _absent(row: Row) -> Cell:
    return Cell("–" if row["people"] is not None and row["people"] == row["missing"] else MASK)
