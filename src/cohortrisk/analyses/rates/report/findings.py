"""The rates in the report's opening."""

from collections.abc import Iterator

from cohortrisk.analyses.rates.report.smr import ratio_name
from cohortrisk.report.cells import PER_THOUSAND, decimal, in_prose, interval
from cohortrisk.report.document import Item
from cohortrisk.report.study import Study, anchor
from cohortrisk.wording import counted, in_sentence, listed

_MOST_OUTCOMES = 3


def findings(study: Study) -> Iterator[Item]:
    assert study.config.rates
    convention = study.config.rates.reported[0]
    rows = study.rows("standardised_rates", convention=convention, classification="all", sex="all")
    shown = [row for row in rows if row["crude_rate"] is not None][:_MOST_OUTCOMES]
    rates = [
        f"{decimal(row, 'crude_rate', 1, PER_THOUSAND)} for {in_sentence(study.outcome(row['outcome']))} "
        f"({counted(row['events'], 'event')})"
        for row in shown
    ]
    if rates:
        how = ", by Kahn's convention," if convention == "kahn" else ""
        others = len(rows) - len(shown)
        rest = f" The section has {counted(others, 'more outcome')}." if others else ""
        kind = "crude, unweighted" if study.config.people.weight else "crude"
        kind = "crude, weighted" if study.config.rates.weighted else kind
        text = f"The {kind} rate per 1,000 person-years{how} was {listed(rates)}.{rest}"
        yield Item(text, "Incidence.", "rates")
    whole = [row for row in study.rows("smr", classification="all", sex="all") if row["ratio"] is not None]
    for row in whole[:_MOST_OUTCOMES]:
        outcome, weighted = row["outcome"], "weighted " if study.config.rates.weighted else ""
        text = (
            f"For {in_sentence(study.outcome(outcome))}, the {weighted}{ratio_name(outcome)} against the "
            f"reference rates was {in_prose(interval(row, 'ratio', 2))}, from "
            f"{counted(row['observed'], 'event')}."
        )
        yield Item(text, "Against the population.", anchor("rates", outcome))
