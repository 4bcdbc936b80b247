"""What a new table, source or metric leaves out is an error, and not a default."""

from dataclasses import replace

import polars as pl
import pytest

from cohortrisk import results
from cohortrisk.analyses.validation.metrics.records import METRICS
from cohortrisk.analyses.validation.pooling import pool
from cohortrisk.config.analysis import AnalysisKeys
from cohortrisk.config.source import Source
from cohortrisk.disclosure import suppress
from cohortrisk.disclosure.rules import each_row, nothing_from_people, parts_of_totals
from cohortrisk.errors import InputError
from cohortrisk.results import table
from cohortrisk.results.declaration import ResultTable
from cohortrisk.sources.nhanes.config import Nhanes
from cohortrisk.sources.source import SourceKeys


def test_a_table_needs_a_declaration_and_that_needs_a_rule():
    with pytest.raises(KeyError, match="not declared"):
        suppress({"trial": pl.DataFrame({"exposed_events": [2]})}, 5)
    with pytest.raises(TypeError, match="suppression"):
        ResultTable("trial", "a row", counts="exposed_events")
    with pytest.raises(TypeError, match="no suppression rule"):
        ResultTable("trial", "a row", suppression=None)


@pytest.fixture
def shown(monkeypatch):
    """The estimates that a new table keeps under a rule, from rows of group, exposed and exposed_events."""

    def find(rule, *rows):
        columns = {"labels": "group", "counts": "exposed exposed_events", "numbers": "estimate"}
        monkeypatch.setitem(
            results.declarations(), "trial", ResultTable("trial", "", suppression=rule, **columns)
        )
        frame = pl.DataFrame(rows, ["group", "exposed", "exposed_events"], orient="row").with_columns(
            estimate=1
        )
        return suppress({"trial": table("trial", frame)}, 5)["trial"]["estimate"].to_list()

    return find


def test_the_ready_made_rules(shown):
    assert shown(each_row(), ("a", 100, 2), ("a", 100, 98), ("a", 100, 50), ("a", 100, 0)) == [
        None,
        None,
        1,
        1,
    ]
    rows = ("a", 100, 2), ("a", 100, 48), ("b", 100, 30), ("b", 100, 20)
    assert shown(parts_of_totals(["group"]), *rows) == [None, None, 1, 1]


def test_a_rule_cannot_let_a_small_count_or_a_table_through(shown):
    assert shown(lambda tables, _: tables, ("a", 100, 2), ("a", 100, 50)) == [None, 1]
    with pytest.raises(ValueError, match="returned"):
        shown(lambda *_: {}, ("a", 100, 2))
    with pytest.raises(ValueError, match="has counts"):
        shown(nothing_from_people, ("a", 100, 2))


def test_a_source_must_name_its_files(monkeypatch):
    class Careless(SourceKeys):
        def prepare(self, folder):
            return [], {}

    with pytest.raises(TypeError, match="files"):
        Careless()
    monkeypatch.setattr(Nhanes, "files", lambda _: [])
    with pytest.raises(InputError, match="names no file"):
        Source.model_validate({"nhanes": {"folder": "x"}}).files()
    assert Source.model_validate({"simulate": {"people": 1}}).files() == []


def test_an_analysis_must_name_what_it_refers_to():
    with pytest.raises(TypeError, match="references"):
        type("Careless", (AnalysisKeys,), {"__module__": __name__})()


def test_a_metric_needs_a_scale():
    with pytest.raises(TypeError, match="no scale"):
        replace(METRICS[0], scale=None)
    row = {"validation": "v", "model": "m", "group": "all", "metric": "new", "se": 0.02}
    each = [{"validation": table("validation", [row | {"estimate": value}])} for value in (-0.09, -0.11)]
    with pytest.raises(KeyError, match="no scale"):
        pool(each)
