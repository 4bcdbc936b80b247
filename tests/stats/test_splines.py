"""Knots and basis against rms::rcs. reference/splines.R made the values; the count 0 marks a sample."""

import csv
from pathlib import Path

import numpy as np
import pytest

from cohortrisk.stats.estimate import NotEstimableError
from cohortrisk.stats.splines import spline_basis, spline_knots

ROWS = list(csv.DictReader((Path(__file__).parent / "reference/splines.csv").read_text().splitlines()))


def numbers(text):
    return np.array(text.split(), dtype=float)


SAMPLES = {row["sample"]: numbers(row["values"]) for row in ROWS if row["count"] == "0"}


@pytest.mark.parametrize(
    "row", [row for row in ROWS if row["count"] != "0"], ids=lambda row: f"{row['sample']}-{row['count']}"
)
def test_knots_and_basis_are_those_of_rcs(row):
    values, count = SAMPLES[row["sample"]], int(row["count"])
    with_missing = np.append(values, [np.nan] * 7)
    if not row["knots"]:
        with pytest.raises(NotEstimableError, match="three knots"):
            spline_knots(with_missing, count)
        return
    knots = spline_knots(with_missing, count)
    assert knots == pytest.approx(numbers(row["knots"]), rel=1e-10)
    means = [column.mean() for column in spline_basis(values, knots)]
    assert means == pytest.approx(numbers(row["values"]), rel=1e-9)


def test_the_basis_is_linear_beyond_the_outer_knots_and_missing_where_the_value_is():
    values = np.append(np.linspace(9, 20, 200_000), np.nan)
    for column in spline_basis(values, (1, 2, 4, 9)):
        assert np.abs(np.diff(column[:-1], 2)).max() < 1e-11
        assert np.isnan(column[-1])
