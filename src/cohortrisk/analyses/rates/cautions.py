"""What a reader of the rates should be told."""

from collections.abc import Iterator

import polars as pl

from cohortrisk.analyses.rates.categories import ALL, UNKNOWN
from cohortrisk.analyses.rates.config import Rates
from cohortrisk.measures import MEASURES
from cohortrisk.results import Tables
from cohortrisk.results.cautions import Caution, aside, cautions_table

FEW_EVENTS = 20
CONVENTIONS_PART = 0.05


def rate_cautions(tables: Tables, outcomes: list[str], rates: Rates) -> pl.DataFrame:
    """`tables` hold every convention that was computed."""
    each = ({name: frame.filter(outcome=one) for name, frame in tables.items()} for one in outcomes)
    return pl.concat(
        cautions_table("rates", name, _cautions(own, rates)) for name, own in zip(outcomes, each, strict=True)
    )


def _conventions_differ(tables: Tables, rates: Rates) -> Iterator[Caution]:
    """The whole cohort's rate counts however few its events: the gap is one of person-time, not of chance."""
    enough = pl.col("events") >= FEW_EVENTS
    overall = (pl.col("classification") == ALL) & (pl.col("sex") == ALL) & (pl.col("events") > 0)
    gap = max(
        _largest_gap(tables["rates"].filter(enough), "rate"),
        _largest_gap(tables["standardised_rates"].filter(enough | overall), "crude_rate"),
    )
    in_ratios = _largest_gap(tables["rate_ratios"], "ratio")
    if max(gap, in_ratios) <= CONVENTIONS_PART:
        return
    message = (
        f"Kahn's rates are up to {gap:.0%} below the exact rates, because a period with an event keeps its "
        "scheduled length."
    )
    if in_ratios > CONVENTIONS_PART:
        message += f" Adjusted rate ratios differ from the exact ones by up to {in_ratios:.0%}."
    elif rates.classify:
        message += " High rates fall most, so ratios of these rates can be too near 1."
    yield Caution("conventions_differ", message, "opening" if rates.reported[0] == "kahn" else "section")


def _largest_gap(rows: pl.DataFrame, column: str) -> float:
    """Between the conventions, as a share of the exact value."""
    keys = [key for key in ("classification", "category", "sex", "age_class") if key in rows.columns]
    both = rows.filter(convention="kahn").join(rows.filter(convention="exact"), on=keys, suffix="_exact")
    return float(both.select((pl.col(column) / pl.col(f"{column}_exact") - 1).abs().max()).item() or 0)


def _cautions(tables: Tables, rates: Rates) -> Iterator[Caution]:
    cells = tables["rates"]
    if cells.filter(classification=ALL, convention="exact")["events"].sum() < FEW_EVENTS:
        yield Caution("few_events", f"The rates rest on fewer than {FEW_EVENTS} events.")
    yield from _conventions_differ(tables, rates)
    for name, classification in rates.classify.items():
        categories = set(cells.filter(classification=name)["category"]) - {UNKNOWN}
        known = MEASURES.get(classification.measure)
        unit = classification.unit or (known and known.unit)
        if classification.breaks and len(categories) == 1:
            reading = f" They are read in {unit}; set 'unit' if that is wrong." if unit else ""
            yield aside(
                f"All classified person-time in '{name}' is in one category. Check its breaks.{reading}",
            )
        elif cells.height and not categories:
            yield aside(f"All person-time in '{name}' is unknown: the measure has too few values.")
        elif categories and classification.reference not in (None, *categories):
            yield aside(f"The reference category of '{name}' has no person-time, so nothing is compared.")
