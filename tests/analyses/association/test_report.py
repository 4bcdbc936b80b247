"""The report's words and numbers for associations, against the tables and the config."""

import re
from types import SimpleNamespace

import pytest

from cohortrisk.analyses.association.report.results import ratio_cell
from cohortrisk.config.root import Config
from cohortrisk.report.document import Items
from cohortrisk.report.drawing import save_chart
from cohortrisk.report.outline import outline
from tests.analyses.association.studies import SURVEY, invented_config, reported
from tests.report.awkward import LABEL
from tests.report.test_sections import printed, section

FULL = {"crude": [], "full": ["age", "female", "ln(z)", "site"]}
ENTRIES = {
    "latest": {"exposure": {"measure": "x", "per": 10}, "adjust": FULL, "follow": "updated", "by": ["sex"]},
    "mean": {"exposure": {"measure": "x", "summary": "mean", "per": 10}, "adjust": FULL, "follow": "updated"},
    "thirds": {"exposure": {"measure": "z", "quantiles": 3}, "time_scale": "age", "strata": ["sex"]},
    "smoking": {"exposure": "smoker", "family": "fine_gray", "adjust": ["age"], "label": LABEL},
    "curve": {"exposure": {"measure": "z", "spline": 3, "reference": 25}, "family": "poisson", "by": ["sex"]},
    "sparse": {
        "exposure": {"measure": "z", "breaks": [-5, 25], "reference": "25+"},
        "adjust": {f"model_{k}": [f"power(x, {k + 1})"] for k in range(6)},
        "by": ["age > 200"],
    },
    "nobody": {"exposure": {"measure": "x", "summary": "slope"}, "baseline": 1},
}


def report(entries, config=None):
    config = config or invented_config()
    config["exams"]["measures"]["x"] = {"column": "x", "label": "Marker", "unit": "ng/L"}
    config, tables = reported(config, {name: {"outcome": "chd"} | keys for name, keys in entries.items()})
    return SimpleNamespace(tables=tables, document=outline(config, tables, {}))


@pytest.fixture(scope="module")
def run():
    return report(ENTRIES)


def table(run, name):
    return next(one for one in run.document.tables if one.name == name)


def ratios(run, **where):
    rows = run.tables["associations"].filter(**where).select("ratio", "ci_low", "ci_high").rows()
    return ["1 (reference)" if row[1] is None else "{:.2f} ({:.2f} to {:.2f})".format(*row) for row in rows]


def test_the_main_table_has_each_level_with_its_range_counts_rate_and_ratio(run):
    _, *levels = run.tables["association_rates"].filter(association="thirds").to_dicts()
    low, high = levels[1]["low"], levels[1]["high"]
    labels = [f"Q1 (<{low:g})", f"Q2 ({low:g} to <{high:g})", f"Q3 ({high:g}+)"]
    expected = [
        [
            label,
            str(row["people"]),
            str(row["events"]),
            f"{row['person_years']:,.0f}",
            f"{1000 * row['rate']:.1f}",
            ratio,
        ]
        for label, row, ratio in zip(labels, levels, ratios(run, association="thirds"), strict=True)
    ]
    lines = printed(run.document, "association-thirds")
    assert lines[:3] == expected
    trend = run.tables["association_tests"].filter(association="thirds", test="trend")["p_value"].item()
    assert lines[3][0] == "P for trend"
    assert table(run, "association-thirds").lines[3].cells[-1].numbers[0].value == trend


def test_yes_or_no_has_both_rows(run):
    _, no, yes = run.tables["association_rates"].filter(association="smoking")["events"]
    lines = printed(run.document, "association-smoking")
    assert [(row[0], row[2], row[5:]) for row in lines[:2]] == [
        ("No", str(no), ["1 (reference)"] * 2),
        ("Yes", str(yes), ratios(run, association="smoking")),
    ]


@pytest.mark.parametrize(
    ("name", "ratio", "first", "note"),
    [
        ("latest", "Hazard ratio", "Crude", "Full: adjusted for age, sex, ln(z) and site (categories)."),
        ("thirds", "Hazard ratio", "Age-adjusted", "age as the time scale, stratified by sex"),
        ("smoking", "Subdistribution hazard ratio", "Crude", "death from other causes competing"),
        ("curve", "Rate ratio", "Age-adjusted", "adjusted for attained age (spline)."),
    ],
)
def test_the_ratio_and_the_models_are_named_rightly(run, name, ratio, first, note):
    found = table(run, f"association-{name}")
    assert (found.columns[4].span, found.columns[4].heading) == (f"{ratio} (95% CI)", first)
    assert note in " ".join(found.notes)


def test_subgroups_close_with_the_test_of_interaction(run):
    women, men, test = printed(run.document, "association-subgroups-latest")
    assert (women[0], women[5:]) == ("Women", ratios(run, association="latest", group="female"))
    assert (men[0], men[5:]) == ("Men", ratios(run, association="latest", group="male"))
    assert test[0] == "P for interaction with sex"


def test_a_spline_is_tabulated_at_values_of_its_curve(run):
    curve = dict(run.tables["association_curves"].filter(group="all").select("value", "ratio").rows())
    lines = {
        row.label: row.cells[-1] for row in table(run, "association-curve").lines if row.label[:3] == "At "
    }
    assert lines.pop("At 25").text == "1 (reference)"
    assert len(lines) > 2
    assert all(cell.numbers[0].value == curve[float(label[3:])] for label, cell in lines.items())


def test_many_models_continue_and_what_is_missing_has_its_reason(run):
    first, second = table(run, "association-sparse"), table(run, "association-sparse-2")
    assert [column.heading for column in (*first.columns[4:], *second.columns[4:])] == [
        f"Model {k}" for k in range(6)
    ]
    assert (first.lines[0].label, first.lines[0].note) == (
        "<−5",
        ("No ratio: there is nobody at this level.",),
    )
    assert printed(run.document, "association-subgroups-sparse")[0][:3] == ["age > 200", "0", "0"]
    assert not [one for one in run.document.tables if one.name == "association-nobody"]
    assert "Slope of marker so far and chd. No hazard ratio could be reported." in section(
        run.document, "findings"
    )


def test_summaries_of_one_measure_stand_side_by_side(run):
    lines = printed(run.document, "summaries-latest")
    assert [row[0] for row in lines] == [
        "Marker (latest)",
        "Per 10 ng/L",
        "Mean marker so far",
        "Per 10 ng/L",
    ]
    assert [lines[1][-1], lines[3][-1]] == [
        ratios(run, association=name, adjustment="full", group="all")[0] for name in ("latest", "mean")
    ]
    assert not re.search("differ|not have", " ".join(table(run, "summaries-latest").notes))


def test_a_comparison_says_what_else_differs():
    slope = {"exposure": {"measure": "x", "summary": "slope"}, "follow": "updated"}
    notes = " ".join(table(report({"a": ENTRIES["latest"], "b": slope}), "summaries-a").notes)
    assert all(
        words in notes for words in ("not have the same people", "units or levels differ", "models differ")
    )


def test_a_summary_has_its_label_in_the_flow_and_in_table_one(run):
    assert "Missing: slope of marker so far" in [row[0] for row in printed(run.document, "flow")]
    labels = [row[0] for row in printed(run.document, "characteristics-association-mean")]
    assert "Mean marker so far (ng/L), mean (SD)" in labels


def test_the_findings_and_the_terminal_quote_the_last_model(run):
    (ratio,) = ratios(run, association="mean", adjustment="full")
    assert f"  mean: full, hazard ratio {ratio} per 10 ng/L" in run.document.summary
    assert f"ratio was {ratio.replace('(', '(95% CI ')} per 10 ng/L." in section(run.document, "findings")


def test_a_forest_plot_has_every_model_and_then_the_subgroups_of_the_last(run):
    chart = next(one.chart for one in run.document.figures if one.name == "association-latest")
    assert chart.labels == ["Crude", "Full", "Women", "Men"]
    rows = run.tables["associations"].filter(association="latest")
    expected = [
        *rows.filter(adjustment="crude", group="all")["ratio"],
        *rows.filter(adjustment="full")["ratio"],
    ]
    assert [mark.x for (mark,) in chart.columns[1].marks] == expected
    assert chart.columns[1].axis.log


def test_every_figure_can_be_drawn(run, tmp_path):
    names = {"spline-curve", "spline-subgroups-curve", "association-sparse", "summaries-latest"}
    for figure in (one for one in run.document.figures if one.name in names):
        save_chart(figure.chart, "", tmp_path / f"{figure.name}.svg", tmp_path / "figure.png")
    assert {file.stem for file in tmp_path.glob("*.svg")} == names


WORDS = "Efron|Breslow|Poisson|Grambsch|Miettinen|D1|D2|adjusted Wald|Trend|Interaction|carried|Only baseline"


@pytest.mark.parametrize(
    ("keys", "design", "words"),
    [
        ({"exposure": "x"}, {}, {"Efron", "Grambsch"}),
        ({"exposure": "x", "family": "poisson", "follow": "updated"}, {}, {"Poisson", "carried"}),
        ({"exposure": "smoker", "family": "fine_gray"}, {}, {"Breslow", "Grambsch", "Miettinen"}),
        ({"exposure": "x", "by": ["sex"]}, SURVEY, {"Efron", "Grambsch", "Interaction", "adjusted Wald"}),
        (
            {"exposure": {"measure": "z", "quantiles": 3}, "adjust": ["x"], "impute": 2, "follow": "updated"},
            {},
            {"Efron", "Grambsch", "Miettinen", "D1", "D2", "Trend", "carried", "Only baseline"},
        ),
    ],
)
def test_the_methods_say_what_was_done_and_no_more(keys, design, words):
    document = report({"a": keys}, invented_config(**design)).document
    (methods,) = (one for one in document.sections if one.name == "methods")
    methods.blocks = [block for block in methods.blocks if not isinstance(block, Items)]
    assert set(re.findall(WORDS, section(document, "methods"))) == words


@pytest.mark.parametrize(
    ("limits", "text"),
    [((1.0041, 1.003, 1.0052), "1.004 (1.003 to 1.005)"), ((0.02, 0.003, 0.13), "0.020 (0.003 to 0.130)")],
)
def test_a_ratio_has_the_decimals_that_tell_its_limits(limits, text):
    assert ratio_cell(dict(zip(("ratio", "ci_low", "ci_high"), limits, strict=True))).text == text


def test_the_checklist_is_strobe_and_claims_only_what_was_run(run):
    assert [one.name for one in run.document.sections[-2:]] == ["methods", "strobe"]

    def supplied(document):
        return {row[0].partition(" ")[0]: row[1] for row in printed(document, "strobe")}

    whole, bare = supplied(run.document), supplied(report({"a": {"exposure": "x"}}).document)
    assert (whole["12b"], bare["12b"]) == ("Methods: tests of interaction", "No subgroup was examined")
    assert (whole["16b"], bare["16b"]) == (
        "Associations: the tables' rows",
        "No exposure was cut into categories",
    )


def test_a_caution_names_a_model_as_its_column_does():
    entry = {"exposure": "x", "time_scale": "age", "baseline": {"where": "x < 30"}}
    found = report({"a": entry})
    assert "The model 'crude' " in "".join(found.tables["cautions"]["message"])
    assert "The model “Age-adjusted” " in section(found.document, "associations")


def test_a_ratio_that_rests_on_few_events_says_so():
    found = report({"a": {"exposure": {"measure": "x", "breaks": [75]}}}, invented_config(**SURVEY))
    assert 0 < found.tables["associations"]["events"][1] < 5
    assert "likely to be too narrow" in table(found, "association-a").lines[1].cells[-1].note[0]


@pytest.mark.parametrize(
    ("follow", "words"),
    [
        ("updated", ["was each person's entry", "follow-up went on after it", "Periods that still lacked"]),
        ("baseline", ["No exam before entry", "censored at the first gap", "People who lacked"]),
    ],
)
def test_the_baseline_paragraph_knows_what_entries_and_gaps_do(follow, words):
    config, tables = reported(invented_config(), {"a": {"outcome": "chd", "exposure": "x", "follow": follow}})
    given = invented_config(entry="time")
    given["exams"]["stop"] = "end"
    changed = Config.model_validate(given | {"associations": config.associations})
    text = section(outline(changed, tables, {}), "methods")
    rules = (
        "was each person's entry|No exam before entry|follow-up went on after it|censored at the first gap"
    )
    assert re.findall(f"{rules}|Periods that still lacked|People who lacked", text) == words


def test_a_forest_plot_of_very_many_ratios_stops():
    entry = {"exposure": {"measure": "x", "quantiles": 20}, "adjust": {f"m{k}": [] for k in range(5)}}
    figures = [one for one in report({"a": entry}).document.figures if one.name.startswith("association")]
    assert [one.name for one in figures] == ["association-a", "association-a-2", "association-a-3"]
    assert "The tables have the rest." in figures[-1].caption
