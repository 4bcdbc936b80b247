"""What a new table, source or metric leaves out is an error, and not a default."""

from dataclasses import replace
from types import SimpleNamespace

import polars as pl
import pytest

from cohortrisk import results
from cohortrisk.analyses import ANALYSES
from cohortrisk.analyses.baseline.config import BaselineKeys
from cohortrisk.analyses.validation.imputations import combine_imputations
from cohortrisk.analyses.validation.metrics.records import METRICS
from cohortrisk.config.analysis import AnalysisKeys, Entry
from cohortrisk.config.fields import ConfigPath, ModelName
from cohortrisk.config.root import Config, load_config
from cohortrisk.config.source import Source
from cohortrisk.disclosure import suppress
from cohortrisk.disclosure.rules import each_row, nothing_from_people, parts_of_totals
from cohortrisk.errors import InputError
from cohortrisk.pipeline.inputs import named_files
from cohortrisk.pipeline.plan import Planner
from cohortrisk.pipeline.rule_check import check_rules
from cohortrisk.pipeline.workspace import Workspace
from cohortrisk.report.document import Section
from cohortrisk.report.sections.cautions import with_all_cautions
from cohortrisk.report.study import Study
from cohortrisk.results import table
from cohortrisk.results.cautions import Caution, aside, cautions_table
from cohortrisk.results.declaration import ResultTable
from cohortrisk.sources.nhanes.config import Nhanes
from cohortrisk.sources.source import SourceKeys
from tests.pipeline.runs import CONFIG, RATES, write_study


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
        combine_imputations(each)


def test_a_count_cannot_be_declared_as_a_number_nor_a_caution_be_of_no_kind():
    with pytest.raises(TypeError, match="'exposed_events' is a count"):
        ResultTable("trial", "a row", numbers="people_share exposed_events", suppression=each_row())
    with pytest.raises(ValueError, match="no kind of caution"):
        Caution("few_people", "Few.")


@pytest.mark.parametrize("key", [{"weighted": True}, {"impute": 5}, {"baseline": "every_exam"}])
def test_a_key_that_a_new_analysis_would_ignore_is_refused(key):
    assert not BaselineKeys(outcome="mi").uses_design
    with pytest.raises(ValueError, match="this analysis"):
        BaselineKeys(outcome="mi", **key)


def test_every_file_that_a_new_analysis_names_is_an_input(tmp_path):
    class Keys(BaselineKeys):
        model: ModelName
        tables: dict[str, ConfigPath]

    (tmp_path / "m.yaml").write_text("id: m")
    (tmp_path / "national.csv").touch()
    given = {
        "outcome": "mi",
        "label": "/" + "x" * 300,
        "model": "m.yaml",
        "tables": {"death": "national.csv"},
    }
    keys = Keys.model_validate(given, context={"config_folder": tmp_path})
    assert [path.name for path in named_files([Entry(ANALYSES[0], "new", keys)])] == [
        "m.yaml",
        "national.csv",
    ]


def test_a_caution_that_a_section_does_not_place_closes_it():
    study = Study(
        Config.model_validate(CONFIG), {"cautions": cautions_table("rates", "mi", [aside("Mind.")])}
    )
    section = with_all_cautions(Section("rates", "Rates", []), study, "rates")
    assert [item.text for item in with_all_cautions(section, study, "rates").paragraphs()] == ["Mind."]


@pytest.mark.parametrize("rates", [None, {"cohort"}], ids=["no rule", "other inputs"])
def test_a_job_needs_its_rule(tmp_path, rates):
    workspace = Workspace(tmp_path / "out")
    plan = Planner(load_config(write_study(tmp_path, rates=RATES)), workspace).plan()
    inputs = {job.rule: job.inputs for job in plan} | {"rates": rates}
    rules = [SimpleNamespace(name=name, input=dict.fromkeys(one)) for name, one in inputs.items() if one]
    with pytest.raises(InputError, match="needs a rule 'rates' with exactly these inputs: periods"):
        check_rules(SimpleNamespace(rules=rules), plan, workspace)
