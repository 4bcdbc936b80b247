"""Rates by age: a panel for each sex, and a line for each category."""

from collections.abc import Iterator, Sequence

from cohortrisk.analyses.rates.report.labels import category_label, classification_label
from cohortrisk.bands import age_labels
from cohortrisk.report.cells import PER_THOUSAND, Row
from cohortrisk.report.charts import Axis, Panel, Plots, Series, Strip, point_style
from cohortrisk.report.document import Figure
from cohortrisk.report.study import SEX_HEADINGS, Study, ages_in_print, column_of, in_batches, largest

_MOST_STRIPS = 3
_MOST_WITH_BARS = 6
_STEADY = 5
"""A cell with fewer events does not stretch the axis."""


def rate_figures(study: Study, outcome: str, convention: str, convention_in_words: str) -> Iterator[Figure]:
    assert study.config.rates
    strips = [_strip(study, outcome, convention, name) for name in study.config.rates.classify]
    drawn = list(filter(None, strips)) or list(filter(None, [_strip(study, outcome, convention, "all")]))
    by = "age, sex and category" if any(strips) else "age and sex"
    bars = (
        "Rates are weighted, and bars are design-based" if study.config.rates.weighted else "Bars are exact"
    )
    caption = f"{bars} 95% intervals. Those of sparse cells may run off the top, and so may their rates."
    caption += " Person-time of unknown category is not drawn." if any(strips) else ""
    if any(len(strip.legend) > _MOST_WITH_BARS for strip in drawn):
        caption += f" With over {_MOST_WITH_BARS} categories, the intervals are only in the table."
    for position, batch in enumerate(in_batches(drawn, _MOST_STRIPS)):
        name = f"rates-{outcome}-{position + 1}" if position else f"rates-{outcome}"
        title = (
            f"{study.outcome(outcome)}: incidence by {by} "
            f"({convention_in_words}){', continued' if position else ''}"
        )
        yield Figure(name, title, caption, Plots(batch, aspect=0.5 if len(batch) > 1 else 0.62))


def _strip(study: Study, outcome: str, convention: str, name: str) -> Strip | None:
    assert study.config.rates
    place = {"outcome": outcome, "convention": convention, "classification": name}
    rows = [r for r in study.rows("rates", **place) if r["rate"] is not None and r["category"] != "unknown"]
    if not any(row["events"] for row in rows):
        return None
    ages = [
        age
        for age in age_labels(study.config.rates.age_classes)
        if study.rows("rates", **place, age_class=age)
    ]
    categories = [c for c in study.values("rates", "category", **place) if c != "unknown"]
    x = Axis("Age (years)", -0.5, len(ages) - 0.5, [ages_in_print(age) for age in ages])
    y = Axis("Per 1,000 person-years", 0, _top(rows))

    def series(sex: str, position: int) -> Series:
        cells = [
            study.row("rates", **place, category=categories[position], sex=sex, age_class=a) for a in ages
        ]
        shift = (position - (len(categories) - 1) / 2) * min(0.1, 0.6 / len(categories))
        rate, low, high = (column_of(cells, column, PER_THOUSAND) for column in ("rate", "ci_low", "ci_high"))
        bars = (low, high) if len(categories) <= _MOST_WITH_BARS else ((), ())
        return Series([k + shift for k in range(len(ages))], rate, point_style(position, joined=True), *bars)

    sexes = [sex for sex in SEX_HEADINGS if study.rows("rates", **place, sex=sex)]
    panels = [
        Panel(SEX_HEADINGS[sex], x, y, [series(sex, k) for k in range(len(categories))]) for sex in sexes
    ]
    if name == "all":
        return Strip(panels)
    legend = [
        (category_label(study, name, category), point_style(k, joined=True))
        for k, category in enumerate(categories)
    ]
    return Strip(panels, legend, classification_label(study, name))


def _top(rows: Sequence[Row]) -> float:
    steady = [row for row in rows if row["events"] >= _STEADY] or rows
    highest = largest(column_of(steady, "ci_high", PER_THOUSAND))
    rate = largest(column_of(steady, "rate", PER_THOUSAND))
    return 1.04 * min(max(highest, rate), 1.6 * rate)
