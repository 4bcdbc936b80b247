import csv

import polars as pl
import pytest

from cohortrisk.bands import age_labels, category_labels
from cohortrisk.pipeline.csv_files import write_csv


def written(tmp_path, **columns):
    write_csv(pl.DataFrame(columns), tmp_path / "table.csv")
    with (tmp_path / "table.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))[1:]


@pytest.mark.parametrize(
    "text", ["=1+1", "+A1", "-A1", "@SUM(A1)", " =1", "\t1", "-1+1", "-2-<A1", "-1\n=1", "＝1"]
)
def test_text_that_a_spreadsheet_would_run_is_marked_as_text(tmp_path, text):
    assert written(tmp_path, label=[text]) == [[f"'{text}"]]


def test_our_own_labels_and_ordinary_text_are_untouched(tmp_path):
    labels = [*category_labels([-1e20, -2.5, -1e-7, 2.5]), *category_labels([-3]), *age_labels([45, 55])]
    labels += ["-1", "-0.5", "a=b", 'say "x", then\ny', "<b>", "胆固醇"]
    assert "-2.5-<-1e-07" in labels
    assert written(tmp_path, label=labels) == [[label] for label in labels]


def test_numbers_come_back_exactly_and_an_absent_one_is_empty(tmp_path):
    values = [0.1 + 0.2, -1 / 3, 5e-324, 1e22, -2.0]
    rows = written(tmp_path, value=[*values, None], count=[-1, 2, 3, 4, 10**15, None])
    assert [float(value) for value, _ in rows[:-1]] == values
    assert [count for _, count in rows] == ["-1", "2", "3", "4", "1000000000000000", ""]
    assert rows[-1] == ["", ""]
