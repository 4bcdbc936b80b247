"""Forest plots of ratios."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from cohortrisk.analyses.association.report.notes import about_models
from cohortrisk.analyses.association.report.results import ALL, Contrast, Results, count_cell
from cohortrisk.report.cells import p_value
from cohortrisk.report.charts import Forest, Mark, Marks, Style, Texts
from cohortrisk.report.document import Figure
from cohortrisk.report.meta_analysis import forest_axis
from cohortrisk.report.study import in_batches

Run = tuple[str, Sequence[Contrast]]
"""Rows under a heading."""
_RATIO, _REFERENCE = Style("#0072B2", "s", "none"), Style("#566070", "o", "none")
_MOST_ROWS, _MOST_PAGES = 40, 3
_HOW_TO_READ = "Bars are 95% intervals, on a log scale, and are cut at the ends of the axis."


def association_forests(results: Results) -> Iterator[Figure]:
    """Every model in everyone, and then the last in each subgroup. A spline has its curves instead."""
    if results.form == "spline":
        return
    single = results.form != "categories"
    against = {"amount": f" {results.per}", "yes_no": ", yes against no"}.get(results.form or "", "")

    def own(label: str, adjustment: str, group: str) -> Contrast:
        """The one ratio, with the events of the whole group."""
        return replace(results.contrasts(adjustment, group)[-1], label=label, counts=results.total(group))

    runs: list[Run] = [(label, results.contrasts(one)) for one, label in results.models.items()]
    if single:
        runs = [("Everyone", [own(label, one, ALL) for one, label in results.models.items()])]
    model = results.models[results.last]
    for grouping, groups in results.groupings.items():
        test = results.test(results.last, "interaction", subject=grouping)
        p = "" if test.get("p_value") is None else f" (P for interaction {p_value(test)})"
        labels = {one: results.group_label(one) for one in groups if results.total(one)["people"] != 0}
        if single:
            rows = [own(label, results.last, group) for group, label in labels.items()]
            runs.append((f"{model}, by {results.grouping_label(grouping)}{p}", rows))
        else:
            runs += [
                (f"{model}. {label}{p}", results.contrasts(results.last, one))
                for one, label in labels.items()
            ]
    title = f"{results.title}: {results.ratio.lower()}s{against}"
    notes = list(about_models(results, results.models))
    if results.exposure_with_unit != results.exposure:
        notes.insert(0, f"Levels are in {results.unit}.")
    yield from forests(f"association-{results.name}", title, notes, results.ratio, runs)


def forests(name: str, title: str, notes: Sequence[str], ratio: str, runs: Sequence[Run]) -> Iterator[Figure]:
    """As few as hold the rows, and none for a single estimate."""
    if sum(_is_estimate(row) for _, rows in runs for row in rows) < 2:
        return
    pages: list[list[Run]] = []
    for run in ((heading, part) for heading, rows in runs for part in in_batches(rows, _MOST_ROWS)):
        if not pages or sum(len(rows) + 1 for _, rows in [*pages[-1], run]) > _MOST_ROWS + 1:
            pages.append([])
        pages[-1].append(run)
    drawn = pages[:_MOST_PAGES]
    marks = [mark for page in drawn for _, rows in page for row in rows for mark in _marks(row)]
    axis = forest_axis(ratio, marks, 1, log=True)
    for position, page in enumerate(drawn):
        headings, rows = {}, list[Contrast]()
        for heading, own in page:
            headings[len(rows)] = heading
            rows += own
        columns: list[Marks | Texts] = [
            Marks(axis, list(map(_marks, rows)), 1),
            Texts("Ratio (95% CI)", [row.cell.text for row in rows]),
        ]
        if any(row.counts for row in rows):
            columns.insert(0, Texts("Events", [count_cell(row.counts, "events").text for row in rows]))
        caption = [_HOW_TO_READ, *notes]
        if drawn != pages:
            caption.append("There are too many ratios to draw. The tables have the rest.")
        if not all(row.is_reference or _is_estimate(row) for row in rows):
            caption.append("The tables say why a ratio is missing.")
        if any(_is_estimate(row) and row.cell.note for row in rows):
            caption.append("The tables mark those that rest on few events.")
        yield Figure(
            f"{name}-{position + 1}" if position else name,
            f"{title}, continued" if position else title,
            " ".join(caption),
            Forest([row.label for row in rows], columns, headings),
        )


def _is_estimate(row: Contrast) -> bool:
    return not row.is_reference and row.ratio.get("ratio") is not None


def _marks(row: Contrast) -> list[Mark]:
    if row.is_reference:
        return [Mark(1, None, None, _REFERENCE)]
    return (
        [Mark(row.ratio["ratio"], row.ratio["ci_low"], row.ratio["ci_high"], _RATIO)]
        if _is_estimate(row)
        else []
    )
