"""A reader who knows which cells add up to which cannot work out a small count of events."""

import numpy as np
import polars as pl
import pytest

from cohortrisk.analyses.rates.config import Rates
from cohortrisk.analyses.rates.kahn import incidence
from cohortrisk.disclosure import suppress
from tests.analyses.rates.studies import PERIOD, SINCE, national


def counts_of(tables, atoms):
    """Each count of events, with the finest cells that it is the sum of."""
    covered = (pl.col("age_class") != "<45") & (pl.col("period") != "2005+")
    columns = [("rates", "events", True), ("standardised_rates", "events", True)]
    for name, column, part in [*columns, ("smr", "observed", covered), ("smr", "uncovered_events", ~covered)]:
        for row in tables[name].to_dicts():
            where = {
                row["classification"]: row["category"],
                "sex": row["sex"],
                "age_class": row.get("age_class"),
            }
            tests = [pl.col(key) == value for key, value in where.items() if value not in ("all", None)]
            yield row[column], atoms.with_columns(inside=pl.all_horizontal(part, *tests))["inside"].to_numpy()


@pytest.mark.parametrize("min_count", [3, 5, 10])
@pytest.mark.parametrize(("breaks", "ages"), [([4], [45, 55, 65, 75]), ([1, 12], [45, 65]), ([2, 8], [45])])
def test_no_small_count_follows_from_those_shown(dated, tmp_path, min_count, breaks, ages):
    period = PERIOD | {"breaks": [1995, 2005]}
    classify = {"period": period, "since": SINCE | {"breaks": breaks}, "both": period | {"by": "since"}}
    references = {"death": national(tmp_path)}
    rates = Rates(conventions=["exact"], age_classes=ages, classify=classify, reference_rates=references)
    tables = incidence(dated, rates)
    parts = pl.col("category").str.split(", ").list
    atoms = tables["rates"].filter(classification="both")
    atoms = atoms.with_columns(both="category", period=parts.first(), since=parts.last())
    hidden = suppress(tables, min_count)
    shown = [(count, cells) for count, cells in counts_of(hidden, atoms) if count is not None]
    assert all(count == atoms["events"].to_numpy() @ cells for count, cells in shown)
    known = np.array([cells for _, cells in shown], dtype=float)
    small = np.array(
        [cells for count, cells in counts_of(tables, atoms) if 0 < count < min_count], dtype=float
    )
    unexplained = small - small @ np.linalg.pinv(known) @ known
    assert np.abs(unexplained).max(axis=1).min() > 1e-6
    assert hidden["rates"].filter(pl.col("classification") != "all")["people"].count() == 0
    assert hidden["smr"].filter(pl.col("observed").is_null())["ratio"].count() == 0


def test_ratios_are_shown_where_they_betray_nothing(dated, tmp_path):
    rates = Rates(
        age_classes=[60], classify={"x": {"measure": "x"}}, reference_rates={"death": national(tmp_path)}
    )
    smr = suppress(incidence(dated, rates), 5)["smr"]
    assert smr.filter(sex="all")["ratio"].null_count() == 0
