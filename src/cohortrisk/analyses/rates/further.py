"""What time scales, reference rates and a named standard add: sums over people, and tables from the sums."""

from collections.abc import Mapping

import polars as pl

from cohortrisk.analyses.rates.classifier import Classifier, Split
from cohortrisk.analyses.rates.config import Rates
from cohortrisk.analyses.rates.expected import References, tally_expected
from cohortrisk.analyses.rates.named_standard import standard_tables, tally_bands
from cohortrisk.analyses.rates.time_scales import span_tables
from cohortrisk.results import Tables, stack


def further_sums(
    classifier: Classifier, periods: pl.DataFrame, split: Split, outcome: str, references: References
) -> dict[str, pl.DataFrame]:
    """For `Tally.further`. `split` is of these periods."""
    sums = {}
    if split:
        sums["spans"] = pl.concat(classifier.over_time[name].spans(split[name][0]) for name in split)
    if reference := references.get(outcome):
        sums["expected"] = tally_expected(classifier, periods, split, outcome, reference)
    if standard := classifier.rates.named_standard:
        sums["bands"] = tally_bands(periods, classifier.cohort.people, outcome, standard)
    return sums


def further_tables(
    sums: Mapping[str, pl.DataFrame], outcomes: list[str], rates: Rates, references: References
) -> Tables:
    """Any `smr` and `standard_weights`, and the checks and cautions that `cohortrisk check` also gives."""
    parts = []
    if "spans" in sums:
        parts.append(span_tables(sums["spans"], rates))
    if "bands" in sums:
        parts.append(standard_tables(sums["bands"], outcomes, rates))
    if "expected" in sums:
        from cohortrisk.analyses.rates.smr import smr_tables  # It loads SciPy.

        parts.append(smr_tables(sums["expected"], references, rates))
    return stack(parts)
