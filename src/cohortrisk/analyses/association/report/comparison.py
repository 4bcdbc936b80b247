"""Kahn's question: summaries of one measure's history side by side, such as the latest value and the mean."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from cohortrisk.analyses.association.report.forest import forests
from cohortrisk.analyses.association.report.labels import adjusted_for, measure_label
from cohortrisk.analyses.association.report.notes import design, sampling, timing
from cohortrisk.analyses.association.report.results import Results, count_cell, person_years
from cohortrisk.report.cells import Cell, Row
from cohortrisk.report.document import Block, Column, Item, Line, Section, Table, line, under
from cohortrisk.wording import in_sentence, listed


def comparisons(entries: Sequence[Results]) -> Iterator[Section]:
    """Splines are set only beside splines."""
    alike: dict[tuple[str, str, bool], list[Results]] = defaultdict(list)
    for one in entries:
        if one.form:
            alike[one.keys.outcome, one.keys.exposure.measure, one.form == "spline"].append(one)
    for members in alike.values():
        if len({(one.keys.exposure.summary, one.keys.exposure.threshold) for one in members}) > 1:
            yield _comparison(members)


def _comparison(members: Sequence[Results]) -> Section:
    first, ratios = members[0], {one.ratio for one in members}
    study, name = first.study, f"summaries-{first.name}"
    measure = in_sentence(measure_label(study, first.keys.exposure))
    title = f"Summaries of {measure} and {study.outcomes([first.keys.outcome])}"
    ratio = first.ratio if len(ratios) == 1 else "Ratio"
    exposures = [one.exposure_with_unit for one in members]
    headings = [
        text if exposures.count(text) == 1 else f"{text} ({one.name})"
        for text, one in zip(exposures, members, strict=True)
    ]
    runs = [(heading, one.contrasts(one.last)) for heading, one in zip(headings, members, strict=True)]
    lines: list[Line] = []
    for one, (heading, rows) in zip(members, runs, strict=True):
        totals = [line("Everyone", *_counts(one.total()), "")] if one.form == "spline" else []
        lines += under(heading, [*totals, *(line(row.label, *_counts(row.counts), row.cell) for row in rows)])
    differences = list(_differences(members))
    notes = [
        *differences,
        "Each is fitted on its own, and no test compares them.",
        *_models(members, headings),
    ]
    columns = list(map(Column, ("People", "Events", "Person-years", f"{ratio} (95% CI)")))
    caption = f"{title}: {ratio.lower()}s side by side"
    blocks: list[Block] = [
        Item(
            " ".join(["These associations differ in how they summarise the measure's history.", *differences])
        ),
        Table(name, caption, "Summary", columns, lines, notes),
        *forests(name, caption, notes, ratio, runs),
    ]
    return Section(name, title, blocks)


def _counts(row: Row) -> list[Cell]:
    return [count_cell(row, "people"), count_cell(row, "events"), person_years(row)]


def _model(one: Results) -> str:
    ratio = f"{one.ratio}s from {design(one)}"
    return " ".join(
        [f"{ratio}, {adjusted_for(one.study, one.name, one.last)}; {timing(one)}.", *sampling(one)]
    )


def _models(members: Sequence[Results], headings: Sequence[str]) -> Iterator[str]:
    """Each association's last model, said once if they agree."""
    users: dict[str, list[str]] = defaultdict(list)
    for one, heading in zip(members, headings, strict=True):
        users[_model(one)].append(heading)
    for model, own in users.items():
        yield model if len(users) == 1 else f"{listed(own, separator='; ')}: {in_sentence(model)}"


def _differences(members: Sequence[Results]) -> Iterator[str]:
    """Whatever else could make the ratios differ."""
    sizes = {tuple(cell.text for cell in _counts(one.total())) for one in members}
    if any(one.total()["people"] is None for one in members):
        yield "They may not have the same people."
    elif len(sizes) > 1:
        yield "They do not have the same people and person-time."
    else:
        yield "They have the same numbers of people, events and person-years."
    if len({(one.unit, *(row.label for row in one.contrasts(one.last))) for one in members}) > 1:
        yield "Their units or levels differ, so one ratio is not on the scale of another."
    if len(set(map(_model, members))) > 1:
        yield "Their models differ too."
