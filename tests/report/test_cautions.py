"""The cautions that the analyses really write, as the report words and places them."""

import polars as pl
import pytest
import yaml

from cohortrisk.analyses.in_memory import outputs_of
from cohortrisk.cli.checking import checked
from cohortrisk.config.root import Config, load_config
from cohortrisk.report.outline import outline
from cohortrisk.results import stack
from tests.analyses.cohorts import build, simulated_cohort, with_exams, with_people
from tests.pipeline.runs import CONFIG, write_study
from tests.pipeline.sabotage import MODEL
from tests.report.test_sections import section

ANDERSON = "“Anderson 1991, coronary heart disease, systolic pressure”"
PERSON = pl.col("person")


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    """The tables and the report of a cohort with gaps in it."""
    cohort = with_exams(
        with_people(simulated_cohort(1000), exit=pl.when(PERSON % 5 < 2).then(pl.col("entry") + 10.5)),
        hdl=pl.when(PERSON % 10 > 0).then("hdl"),
        lvh=pl.lit(None, pl.Float64),
        bmi=pl.when(PERSON % 10 > 6).then("bmi"),
        dbp=pl.when(PERSON % 10 > 2).then("dbp").otherwise(0),
    )
    file = tmp_path_factory.mktemp("model") / "mine.yaml"
    notes = [
        {"where": "age >= 0", "note": "born outside the UK"},
        {"where": "sbp > 185", "note": "a rare remark"},
    ]
    inputs = {"sbp": {"unit": "mmHg", "range": [0, 140]}, "dbp": {"unit": "mmHg"}}
    own = {"title": "Mine", "horizons": [10], "inputs": inputs, "notes": notes, "caveats": ["A caveat."]}
    file.write_text(yaml.safe_dump(MODEL | own | {"terms": {"sbp": -0.03, "dbp": -0.001}}))
    shared = {"outcome": "chd", "age_classes": []}
    anderson = {"outcome": "chd", "assume": {"lvh": 0}}
    config = Config.model_validate(
        CONFIG
        | {
            "outcomes": {"chd": {"time": "end"}},
            "rates": {"outcomes": ["chd"], "age_classes": []},
            "refits": {
                "r": {
                    "outcome": "chd",
                    "assume": {"lvh": 0, "hdl": 50},
                    "terms": ["age", "lvh"],
                    "engine": "newton",
                }
            },
            "validations": {
                "imputed": shared
                | anderson
                | {"models": ["anderson1991.chd.sbp"], "impute": 2, "horizon": 12},
                "own": shared | {"models": [str(file)], "outcome_note": "sbp is the user's word, gnd too."},
                "chime": shared | {"models": ["chime2008.us"]},
            },
        }
    )
    tables = stack(output.tables for entry in config.entries() for output in outputs_of(cohort, entry))
    return tables, outline(config, tables, {})


@pytest.mark.parametrize(
    "words",
    [
        "Left ventricular hypertrophy is missing for everyone, and is assumed to be absent.",
        "Imputed 2 times, as if missing at random: total cholesterol (",
        "was scored with some inputs at a population mean or left out. For half of people or more, that",
        "that holds for psychosocial stress, waist-hip ratio, prior cardiovascular disease, ",
        "“Mine” gives no risk for 30% of people, who are therefore left out for every model. The commonest "
        "reason: diastolic pressure is not above 0",
        "% of people: systolic pressure is outside the range 0 to 140 mmHg.",
        "Read the modified GND test in place of Hosmer-Lemeshow.",
        "sbp is the user's word, gnd too.",
    ],
)
def test_a_warning_opens_the_report_once_and_in_a_readers_words(written, words):
    assert section(written[1], "findings").count(words) == 1


@pytest.mark.parametrize(
    "words", ["A caveat.", "% of people: a rare remark.", "“Mine”, for everyone: born outside the UK."]
)
def test_a_caveat_or_a_lesser_remark_stays_in_its_section(written, words):
    assert words not in section(written[1], "findings")
    assert words in section(written[1], "validations")


def test_the_table_keeps_the_configs_names_and_a_remarks_kind_is_not_read_from_its_words(written):
    kinds = dict(written[0]["cautions"].select("message", "kind").rows())
    assert kinds["lvh is missing for everyone, and is assumed to be 0."] == "assumed_input"
    assert kinds["mine, for everyone: born outside the UK."] == "other"


def test_the_methods_say_where_inputs_were_imputed(written):
    assert "In the validation “imputed”, " in section(written[1], "methods")
    assert section(written[1], "methods").count("missing inputs were imputed 2 times") == 1


@pytest.mark.parametrize(("first", "opens"), [("kahn", True), ("exact", False)])
def test_a_gap_between_the_conventions_opens_the_report_if_kahns_rates_lead(first, opens):
    """Forty people with one exam each, who all die a tenth of a year into a period scheduled for one."""
    people = {"sex": ["male"] * 40, "birth": [-50] * 40}
    cohort = build(people, {"person": range(40), "time": [0.0] * 40}, cutoff=5, death={"event": [0.1] * 40})
    rates = {
        "outcomes": ["death"],
        "age_classes": [],
        "conventions": sorted(["kahn", "exact"], key=first.__ne__),
    }
    config = Config.model_validate(CONFIG | {"outcomes": {"death": {"time": "end"}}, "rates": rates})
    document = outline(config, stack(one.tables for one in outputs_of(cohort, *config.entries())), {})
    assert "up to 90% below the exact rates" in section(document, "rates")
    assert ("below the exact rates" in section(document, "findings")) == opens


def test_the_methods_state_only_the_assumptions_that_were_applied(written):
    methods = section(written[1], "methods")
    assert "left ventricular hypertrophy, where missing, was assumed to be absent" in methods
    assert "50 mg/dL" not in methods


def test_check_says_which_exam_and_assumptions_an_imputing_refit_will_use(tmp_path):
    refit = {"outcome": "mi", "terms": ["sbp"], "impute": 2, "assume": {"hdl": 50}}
    printed = " ".join(" ".join(checked(load_config(write_study(tmp_path, refits={"r": refit})))).split())
    assert (
        "The baseline is each person's first exam. Not among its inputs, and so not assumed: hdl." in printed
    )
