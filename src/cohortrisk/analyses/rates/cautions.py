"""What a reader of the rates should be told."""

from collections.abc import Iterator

import polars as pl

from cohortrisk.analyses.rates.categories import ALL, UNKNOWN
from cohortrisk.analyses.rates.config import Rates
from cohortrisk.measures import MEASURES
from cohortrisk.results.cautions import Caution, aside, cautions_table

FEW_EVENTS = 20
CONVENTIONS_PART = 0.05


def rate_cautions(cells: pl.DataFrame, outcomes: list[str], rates: Rates) -> pl.DataFrame:
    return pl.concat(
        cautions_table("rates", name, _cautions(cells.filter(outcome=name), rates)) for name in outcomes
    )


def _cautions(cells: pl.DataFrame, rates: Rates) -> Iterator[Caution]:
    overall = cells.filter(classification=ALL)
    if overall.filter(convention=rates.conventions[0])["events"].sum() < FEW_EVENTS:
        yield Caution("few_events", f"The rates rest on fewer than {FEW_EVENTS} events.")
    both = overall.filter(pl.col("events") >= FEW_EVENTS, convention="kahn").join(
        overall.filter(convention="exact"), on=["sex", "age_class"], suffix="_exact"
    )
    gap = both.select((1 - pl.col("rate") / pl.col("rate_exact")).max()).item()
    if gap is not None and gap > CONVENTIONS_PART:
        yield Caution(
            "conventions_differ",
            f"Kahn's rates are up to {gap:.0%} below the exact rates, because a period with an event "
            "keeps its scheduled length.",
            "opening" if rates.conventions[0] == "kahn" else "section",
        )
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
