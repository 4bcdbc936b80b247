"""Kahn's method from end to end, in two halves: sums over any set of people, and tables from the sums."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from cohortrisk.analyses.rates.classifier import Classifier, Partitions
from cohortrisk.analyses.rates.config import Rates
from cohortrisk.analyses.rates.expected import References, references_of
from cohortrisk.analyses.rates.further import further_sums, further_tables
from cohortrisk.analyses.rates.single_years import year_cells
from cohortrisk.analyses.rates.tally import Tally, add, tally
from cohortrisk.cohort.cohort import Cohort, age_at, people_block
from cohortrisk.results import Tables, stack, table, total
from cohortrisk.results.cautions import aside, cautions_table

BLOCK_PEOPLE = 100_000
"""People are worked through in blocks, which threads share and which bound the memory."""
_REUSED_BYTES = 32_000_000
"""glibc keeps freed memory for reuse up to twice the largest array that it has freed, if under 32 MiB."""
_UNWEIGHTED = (
    "Rates are not weighted: they describe the sample, not the population it was drawn from. "
    "To weight them, set rates.weighted: true."
)
_WEIGHTED = (
    "Rates and ratios are weighted, with design-based intervals. Events and person-years are the sample's "
    "own, so a rate is not their quotient."
)


@dataclass(frozen=True)
class Observed:
    tally: Tally
    accounts: Tables
    periods: dict[str, pl.DataFrame]
    """By outcome, if they were asked for."""


def observe(cohort: Cohort, outcomes: list[str], rates: Rates, keep_periods: bool = False) -> Observed:
    """Person-time and events by cell for these people, and the flow of those who gave none."""
    references = references_of(rates, outcomes)

    def one_block(first: int) -> Observed:
        return _observe(people_block(cohort, first, BLOCK_PEOPLE), outcomes, rates, references, keep_periods)

    # Freeing this, untouched, lets each block reuse the memory of the last. Fresh memory is slow.
    np.empty(_REUSED_BYTES, dtype=np.uint8)
    with ThreadPoolExecutor(min(pl.thread_pool_size(), 4)) as threads:
        blocks = list(threads.map(one_block, range(0, max(cohort.people.height, 1), BLOCK_PEOPLE)))
    return Observed(
        add(block.tally for block in blocks),
        total(stack(block.accounts for block in blocks)),
        stack(block.periods for block in blocks),
    )


def _observe(
    cohort: Cohort, outcomes: list[str], rates: Rates, references: References, keep_periods: bool
) -> Observed:
    classifier = Classifier(cohort, rates)
    tallies, accounts, kept = [], [], {}
    for outcome in outcomes:
        periods, account = classifier.periods(outcome)
        split = classifier.split(periods)
        sums = tally(periods, cohort.people, outcome, classifier.at_exams, rates)
        tallies.append(replace(sums, further=further_sums(classifier, periods, split, outcome, references)))
        for name, (pieces, categories) in split.items():
            sums = tally(pieces, cohort.people, outcome, {name: categories}, rates)
            tallies.append(sums.without_everyone())
        accounts.append(account)
        if keep_periods:
            kept[outcome] = _period_table(classifier, periods)
    if "survey_weight" in cohort.people.columns:
        caution = aside(_WEIGHTED if rates.weighted else _UNWEIGHTED)
        accounts += [{"cautions": cautions_table("rates", name, [caution])} for name in outcomes]
    return Observed(add(tallies), stack(accounts), kept)


def _period_table(classifier: Classifier, periods: pl.DataFrame) -> pl.DataFrame:
    """The periods for a user: with the person's id, sex and age, and a column for each classification.

    A period has no one category of a time scale. It is given its person's entry, from which to cut it.
    """
    cohort, entry = classifier.cohort, ["entry"] if classifier.over_time else []
    people = cohort.people.select("id", "sex", "birth", *entry)[periods["person"]]
    categories = (
        pl.Series(f"category_{name}", found.labels, pl.Categorical)[found.codes[periods["exam"]]]
        for name, found in classifier.at_exams.items()
    )
    age = age_at(pl.col("start"), cohort.birth_dates).alias("age")
    return periods.hstack(people).select(
        "id", "sex", age, *entry, "start", "end", "scheduled_end", "event", *categories
    )


def rate_tables(
    sums: Tally, outcomes: list[str], rates: Rates, partitions: Partitions | None = None
) -> Tables:
    """Rates, contrasts, standardised rates and ratios. Weighted ones need the cohort's `partitions`."""
    # These load SciPy, which the jobs that only observe do not need.
    from cohortrisk.analyses.rates.adjust import rate_ratios
    from cohortrisk.analyses.rates.cautions import rate_cautions
    from cohortrisk.analyses.rates.cell_rates import cell_rates
    from cohortrisk.analyses.rates.contrasts import rate_contrasts
    from cohortrisk.analyses.rates.standardise import standardised_rates

    cells, years = cell_rates(sums.cells, outcomes, rates), year_cells(sums.years, rates.age_classes)
    references = references_of(rates, outcomes)
    further = further_tables(sums.further, outcomes, rates, references)
    if rates.weighted:
        from cohortrisk.analyses.rates.weighted import Weighting

        assert partitions
        tables = Weighting(rates, partitions, references, further).tables(cells, years)
        if "smr" in tables:
            further["smr"] = tables.pop("smr")
    else:
        tables = {
            "rates": table("rates", cells.drop("rank")),
            "rate_contrasts": rate_contrasts(cells, sums.pairs, rates),
            "standardised_rates": standardised_rates(cells, years, rates, further.get("standard_weights")),
            "rate_ratios": rate_ratios(cells, years, rates),
        }
    asked = pl.col("convention").is_in(rates.conventions)
    cautions = {"cautions": rate_cautions(tables, outcomes, rates)}
    return stack([{name: frame.filter(asked) for name, frame in tables.items()}, cautions, further])


def incidence(cohort: Cohort, rates: Rates) -> Tables:
    """Every table of the `rates` section, for a cohort in memory."""
    outcomes = rates.chosen(cohort.timed_outcomes)
    observed = observe(cohort, outcomes, rates)
    return stack([observed.accounts, rate_tables(observed.tally, outcomes, rates, lambda _: iter([cohort]))])
