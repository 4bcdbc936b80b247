"""The report of a pool, and its summary for the terminal."""

from collections.abc import Iterator, Sequence

import polars as pl

from cohortrisk.analyses.validation.metrics.records import metric_named
from cohortrisk.analyses.validation.report.pooled import pooled_blocks
from cohortrisk.pipeline.fingerprints import versions
from cohortrisk.pooling.combine import Pool
from cohortrisk.pooling.tables import RATIO
from cohortrisk.quoting import file_safe
from cohortrisk.report.cells import ABSENT, Row
from cohortrisk.report.document import Block, Column, Document, Item, Items, Section, Table, line, under
from cohortrisk.report.meta_analysis import (
    Pooled,
    forest_plots,
    pooled_cells,
    pooled_columns,
    pooled_in_prose,
    pooled_methods,
    pooled_notes,
)
from cohortrisk.report.outline import DATA_LABELS
from cohortrisk.report.references import References
from cohortrisk.report.study import SEX_HEADINGS, rows_of
from cohortrisk.results.checks import DOUBT
from cohortrisk.terminal import wrapped
from cohortrisk.wording import counted, in_sentence, listed, years

_HEADLINE = ("auc", "observed_expected")
_CONVENTIONS = {"exact": "exact person-time", "kahn": "Kahn's convention"}
_UNCHECKED = (
    "A config cannot show whether cohorts define and find an outcome alike, measure alike, compute a column "
    "of risks alike, or share some people."
)


def outline(pool: Pool) -> Document:
    opening, findings = _differences(pool), list(_findings(pool))
    sections = [
        opening,
        Section("findings", "Findings", [Items(findings)]),
        _studies(pool),
        Section("validations", "Validation", list(_validations(pool))),
        Section("rates", "Rate ratios", list(_rates(pool))),
        _methods(pool),
    ]
    kinds = pool.tables["studies"]["data_kind"]
    label = next((words for kind, words in DATA_LABELS.items() if words and kind in kinds), "")
    title = f"Pooled results of {len(pool.studies)} studies"
    summary = [wrapped(f"{item.lead} {item.words}".strip(), 2, 4) for item in _listed_differences(pool)]
    summary = ["Differences between the studies", *summary, ""] if summary else []
    summary.append(wrapped(f"{title}: {listed(one.study for one in pool.studies)}. {label}", 0, 2))
    summary += [wrapped(f"{item.lead} {item.words}".strip(), 2, 4) for item in findings]
    alert = opening if pool.differences else None
    return Document(title, label, "", [one for one in sections if one.blocks], alert, summary)


def _listed_differences(pool: Pool, level: str | None = None) -> list[Item]:
    return [
        Item(f"{one.sides}.", f"{one.heading}:", aside=one.consequence)
        for one in pool.differences
        if level in (None, one.level)
    ]


def _differences(pool: Pool) -> Section:
    lines = [line(one.heading, one.sides, one.consequence) for one in pool.differences]
    columns = [Column("Values", prose=True), Column("Consequence", prose=True)]
    verdict = "Read these before any number." if lines else "The studies agree in every setting compared."
    blocks: list[Block] = [
        Item(verdict, aside=_UNCHECKED),
        Items(_listed_differences(pool, DOUBT), warning=True),
        Items(_listed_differences(pool, "note"), small=True),
        Table(
            "differences", "Differences between the studies", "Setting", columns, lines, supplementary=True
        ),
    ]
    return Section("differences", "Differences between the studies", blocks)


def _findings(pool: Pool) -> Iterator[Item]:
    def finding(lead: str, label: str, row: Row, digits: int) -> Item:
        caution = "See the table's footnote." if row["note"] else ""
        return Item(f"{label} {pooled_in_prose(row, digits)}.", f"{lead}:", aside=caution)

    statistics, ratios = (
        pool.tables[name].drop_nulls("estimate") for name in ("pooled", "pooled_rate_ratios")
    )
    headline = rows_of(statistics.filter(pl.col("metric").is_in(_HEADLINE), group="all"))
    for row in headline:
        metric, risk = metric_named(row["metric"]), f" against {row['risk_type'] or 'unknown'} risk"
        yield finding(f"{_heading(pool, row)}, {row['model']}", f"{metric.label}{risk}", row, metric.digits)
    if cautioned := pool.cautions.filter(
        pl.col("validation").is_in([row["validation"] for row in headline])
    ).height:
        yield Item(f"The studies' own runs gave {counted(cautioned, 'caution')}. The report lists them.")
    leading = rows_of(_leading(ratios.filter(sex="all")))
    for row in leading:
        basis = f"{in_sentence(_adjusted(row['adjustment']))}; {_CONVENTIONS[row['convention']]}"
        yield finding(f"{row['outcome']}, {_contrast(row)} ({basis})", "rate ratio", row, 2)
    if not headline and not leading:
        yield Item("No main result could be pooled: none has estimates from two studies that match.")


def _studies(pool: Pool) -> Section:
    columns = {
        "title": "Title",
        "data_kind": "Data",
        "release": "Release",
        "hidden_below": "Counts hidden under",
    }
    rows = pool.tables["studies"].to_dicts()
    lines = [line(row["study"], *(str(row[name] or ABSENT) for name in columns)) for row in rows]
    headings = [Column(text, prose=True) for text in columns.values()]
    credits = [
        Item(note, f"{listed(row['study'] for row in rows if row['data_note'] == note)}:")
        for note in dict.fromkeys(row["data_note"] for row in rows if row["data_note"])
    ]
    table = Table("studies", "The studies", "Study", headings, lines)
    return Section("studies", "Studies", [table, Items(credits, small=True)])


def _heading(pool: Pool, row: Row) -> str:
    outcome = listed(pool.outcomes.get(row["validation"], ["an unknown outcome"]), last="or")
    horizon = years(row["horizon"]) if row["horizon"] else "an unknown horizon"
    return f"{row['validation']} ({outcome}) at {horizon}"


def _cautions(pool: Pool, validation: str) -> Items:
    """A message that several studies share is given once."""
    rows = pool.cautions.filter(validation=validation).group_by("message", maintain_order=True).agg("study")
    return Items(
        [Item(message, aside=f"In {listed(studies)}.") for message, studies in rows.rows()], warning=True
    )


def _stem(*names: str) -> str:
    """For a file's name and a link. A table may have been edited, so its names can hold anything."""
    return "-".join(file_safe(name)[:32] for name in names)


def _validations(pool: Pool) -> Iterator[Section]:
    titles: dict[str, str] = {}
    for results in reversed(pool.studies):
        titles |= dict(results.tables["models"].select("model", "title").drop_nulls().rows())

    def model_label(model: str) -> str:
        return f"{titles[model]} ({model})" if model in titles else model

    keys = ["validation", "horizon"]
    studies = pool.tables["study_validation"].partition_by(keys, as_dict=True)
    parts = pool.tables["pooled"].filter(pl.col("studies") > 0).partition_by(keys, as_dict=True)
    for position, (key, pooled) in enumerate(parts.items(), 1):
        rows, stem = rows_of(pooled), _stem(str(key[0]))
        title, name = _heading(pool, rows[0]), stem
        if sum(_stem(str(other[0])) == stem for other in parts) > 1:
            name = f"{stem}-{position}"
        blocks = pooled_blocks(
            rows, rows_of(studies[key]), name, title, model_label, lambda one: SEX_HEADINGS.get(one, one)
        )
        yield Section(f"validation-{name}", title, [_cautions(pool, rows[0]["validation"]), *blocks])


def _leading(ratios: pl.DataFrame) -> pl.DataFrame:
    """The rows of the exact convention, unless it has no pooled ratio and Kahn's has."""
    pooled = ratios.drop_nulls("estimate")["convention"]
    return ratios.filter(convention=next((one for one in _CONVENTIONS if one in pooled), "exact"))


def _contrast(row: Row) -> str:
    return f"{row['classification']} {row['category']} against {row['reference']} {row['unit'] or ''}".strip()


def _adjusted(adjustment: str | None) -> str:
    return f"Adjusted for {adjustment or 'age and sex'}"


def _rates(pool: Pool) -> Iterator[Section]:
    studies = pool.tables["study_rate_ratios"].partition_by(RATIO.split(), as_dict=True)
    for ratios in pool.tables["pooled_rate_ratios"].filter(sex="all").partition_by("outcome"):
        outcome, leading = ratios["outcome"][0], _leading(ratios)
        blocks: list[Block] = [
            _ratio_table(rows_of(rows), rows["convention"][0] not in leading["convention"])
            for rows in ratios.partition_by("convention")
        ]
        for rows in leading.partition_by("classification", "adjustment"):
            parts = [
                Pooled(_contrast(row), row, rows_of(studies[tuple(row[key] for key in RATIO.split())]))
                for row in rows_of(rows)
            ]
            name, adjustment, convention = rows.select("classification", "adjustment", "convention").row(0)
            basis = f"{in_sentence(_adjusted(adjustment))} ({_CONVENTIONS[convention]})"
            title = f"{outcome}: rate ratios by {name}, {basis}"
            blocks += forest_plots(parts, _stem("forest-rates", outcome, name), title, "Rate ratio", 2, 1)
        yield Section(_stem("rates", outcome), outcome, blocks)


def _ratio_table(rows: Sequence[Row], supplementary: bool) -> Table:
    outcome, convention = rows[0]["outcome"], rows[0]["convention"]
    lines = [
        one
        for adjustment in dict.fromkeys(row["adjustment"] for row in rows)
        for one in under(
            _adjusted(adjustment),
            [line(_contrast(row), *pooled_cells(row, 2)) for row in rows if row["adjustment"] == adjustment],
        )
    ]
    notes = [
        *pooled_notes("the log scale"),
        "Events are those of the category. Ratios within each sex and age class are in "
        "tables/pooled_rate_ratios.csv.",
    ]
    title = f"{outcome}: pooled rate ratios ({_CONVENTIONS.get(convention, convention)})"
    name = _stem("ratios", outcome, convention)
    return Table(name, title, "Category", pooled_columns(), lines, notes, supplementary)


def _methods(pool: Pool) -> Section:
    cite = References()
    renamed = listed(f"“{old}” as “{new}”" for old, new in pool.same.items())
    paragraphs = {
        "Data.": [
            "Each study was analysed on its own with cohortrisk, and only aggregate tables were combined. "
            "Estimates that a study suppressed, or that had no standard error, were left out.",
            f"At the user's request, we took {renamed}." if renamed else "",
        ],
        "Meta-analysis.": list(pooled_methods(cite)),
        "Validation.": [
            "The AUC and C indices were pooled on the logit scale, the ratio of observed to expected risk on "
            "the log scale, and slopes as they are, with standard errors by the delta method. Results were "
            "matched on validation, horizon, model, group and type of risk. Models that were fitted within a "
            "study, such as that of age and sex alone, were left out."
        ]
        if pool.tables["pooled"].height
        else [],
        "Rates.": [
            "Rate ratios were pooled on the log scale, matched on outcome, category, reference, unit, "
            "convention and adjustment. Person-time of unknown category was left out."
        ]
        if pool.tables["pooled_rate_ratios"].height
        else [],
        "Reporting.": [
            f"The analysis used cohortrisk {versions()['cohortrisk']}. provenance.json has the checksum of "
            "each file that was read, and tables/ has every number unrounded."
        ],
    }
    blocks: list[Block] = [Item(" ".join(parts).strip(), lead) for lead, parts in paragraphs.items() if parts]
    return Section("methods", "Methods", [*blocks, Items([Item(f"{t}.") for t in cite.cited], numbered=True)])
