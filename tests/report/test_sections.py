import re
from types import SimpleNamespace

import polars as pl
import pytest

from cohortrisk.analyses.population.config import Population
from cohortrisk.analyses.validation.groups import groups_of, groups_table
from cohortrisk.analyses.validation.report.labels import group_label
from cohortrisk.config.report import Report
from cohortrisk.disclosure import suppress
from cohortrisk.report.document import Item, Items, Section
from cohortrisk.report.drawing import save_chart
from cohortrisk.report.outline import outline
from cohortrisk.report.study import Study
from cohortrisk.results import table
from cohortrisk.results.cautions import imputations_table
from tests.report.awkward import LABEL


def report(run, tables=None, **changes):
    return outline(run.config.model_copy(update=changes), run.tables | (tables or {}), {})


def prose(block):
    if isinstance(block, Section | Items):
        return " ".join(map(prose, block.blocks if isinstance(block, Section) else block.items))
    return f"{block.lead} {block.text}" if isinstance(block, Item) else ""


def section(document, name):
    return next(prose(part) for part in document.sections if part.name == name)


def printed(document, name):
    (found,) = (one for one in document.tables if one.name == name)
    return [[row.label, *(cell.text for cell in row.cells)] for row in found.lines]


def without_exposures(run):
    """As if it had no risks and no associations."""
    others = ~pl.col("analysis").is_in(["risk", "association"])
    tables = {
        name: one.filter(others) if "analysis" in one.columns else one for name, one in run.tables.items()
    }
    return SimpleNamespace(
        config=run.config.model_copy(update={"risks": {}, "associations": {}}), tables=tables
    )


def test_what_was_not_run_is_neither_a_section_nor_in_the_methods(run):
    run = without_exposures(run)
    cohort = {name: run.tables[name].filter(analysis="cohort") for name in ("flow", "characteristics")}
    bare = outline(run.config.model_copy(update={"rates": None, "refits": {}, "validations": {}}), cohort, {})
    assert [part.name for part in bare.sections] == ["findings", "participants", "checks", "methods"]
    assert not re.search("Kahn|Weibull|ROC|bootstrap", section(bare, "methods"))
    whole = section(report(run), "methods")
    assert all(words in whole for words in ("Kahn's convention", "Weibull", "ROC", "2 bootstrap samples"))
    assert not re.search("lifelines|imputed|weights|recalibrated with|suppressed|Aalen", whole)


def test_every_citation_has_its_reference_in_order(run):
    (methods,) = (part for part in report(run).sections if part.name == "methods")
    (references,) = (block.items for block in methods.blocks if isinstance(block, Items))
    cited = dict.fromkeys(map(int, re.findall(r"\[(\d+)\]", prose(methods))))
    assert list(cited) == list(range(1, len(references) + 1))
    assert sum(item.text.startswith("Anderson") for item in references) == 1


@pytest.mark.parametrize(
    ("limits", "ending"),
    [
        ((0.5, 0.7, 0.99), ": fewer events than it predicted."),
        ((1.01, 1.2, 1.4), ": more events than it predicted."),
        ((0.6, 0.8, 1.01), "."),
    ],
)
def test_the_findings_judge_calibration_by_the_interval(run, limits, ending):
    low, ratio, high = limits
    row = {"validation": "chd", "model": "m", "group": "all", "people": 1200, "events": 150}
    rows = [
        row | {"metric": "auc", "estimate": 0.7094, "ci_low": 0.68, "ci_high": 0.7386},
        row | {"metric": "observed_expected", "estimate": ratio, "ci_low": low, "ci_high": high},
    ]
    assert (
        "150 of 1,200 people had the event within 10 years. “m” had an AUC of 0.709 (95% CI 0.680 to "
        f"0.739) and an observed/expected ratio of {ratio:.2f} ({low:.2f} to {high:.2f}){ending}"
    ) in section(report(run, {"validation": table("validation", rows)}), "findings")


def test_table_one_by_hand(run):
    rows = [
        {"analysis": "cohort", "name": "cohort", "sex": sex, "people": people} | cells
        for sex, people, missing, smokers in (
            ("female", 50, 10, 10),
            ("male", 1000, 0, 250),
            ("all", 1050, 10, 260),
        )
        for cells in (
            {
                "measure": "bmi",
                "label": "BMI",
                "unit": "kg/m2",
                "missing": 0,
                "mean": 25.04,
                "sd": 4.26,
                "median": 24.5,
                "q1": 22,
                "q3": 28,
            },
            {"measure": "smoker", "label": "Smoker", "missing": missing, "count": smokers},
        )
    ]
    assert printed(
        report(run, {"characteristics": table("characteristics", rows)}), "characteristics-cohort-cohort"
    ) == [
        ["People", "50", "1,000", "1,050"],
        ["BMI (kg/m²), mean (SD)", *["25.0 (4.3)"] * 3],
        ["Median (Q1 to Q3)", *["24.5 (22.0 to 28.0)"] * 3],
        ["Smoker, n (%)", "10 (25.0)", "250 (25.0)", "260 (25.0)"],
        ["Missing", "10", "0", "10"],
    ]


def test_rates_are_per_thousand_under_the_right_sex_age_and_convention(run):
    for convention in ("kahn", "exact"):
        cells = run.tables["rates"].filter(convention=convention, classification="all", age_class="55-64")
        wanted = ["55–64"]
        for sex in ("female", "male"):
            (cell,) = cells.filter(sex=sex).to_dicts()
            rate = "{:.1f} ({:.1f} to {:.1f})".format(
                *(1000 * cell[c] for c in ("rate", "ci_low", "ci_high"))
            )
            wanted += [str(cell["events"]), f"{cell['person_years']:,.0f}", rate]
        assert printed(report(run), f"ages-chd-{convention}")[2] == wanted


def test_the_tables_of_a_population_of_men(run, tmp_path):
    place = {"population": "p", "model": "lim2015", "sex": "male"}
    curve = {"age_class": "30-44", "people": 80, "ci_low": 0.04, "ci_high": 0.06, "published": 0.051}
    tables = {
        "life_years_gained": table(
            "life_years_gained", [place | {"factor": "all", "years": 8.126, "published": 9.59}]
        ),
        "risk_concentration": table(
            "risk_concentration", [place | curve | {"risk_share": 0.25, "people_share": 0.05}]
        ),
    }
    document = report(run, tables, populations={"p": Population(model="lim2015")})
    assert printed(document, "years-gained-p") == [["All factors jointly", "–", "–", "8.13", "9.59"]]
    assert printed(document, "concentration-p") == [
        ["Men"],
        ["30–44", "80", "5.0 (4.0 to 6.0)", "–", "–", "5.1"],
    ]
    assert "8.1 years for men" in section(document, "findings")
    save_chart(document.figures[-1].chart, "", tmp_path / "a.svg", tmp_path / "a.png")


@pytest.mark.parametrize("min_count", [10, 100, 10_000])
def test_a_report_is_made_however_much_is_hidden(run, tmp_path, min_count):
    document = report(run, suppress(run.tables, min_count), report=Report(min_count=min_count))
    assert f"Counts under {min_count}" in section(document, "findings")
    for one in document.tables:
        counts = [
            k
            for k, column in enumerate(one.columns)
            if column.heading in ("People", "Events", "Excluded", "Count")
        ]
        shown = [
            number.value for row in one.lines if row.cells for k in counts for number in row.cells[k].numbers
        ]
        assert not [value for value in shown if 0 < value < min_count], one.name
    for figure in document.figures if min_count > 10 else ():
        save_chart(figure.chart, "", tmp_path / "a.svg", tmp_path / "a.png")


def test_a_report_is_made_when_nothing_could_be_estimated(run):
    run = without_exposures(run)
    failed = {
        name: frame.with_columns(
            pl.lit(None, pl.Float64).alias(c) for c in frame.select(pl.col(pl.Float64)).columns
        )
        for name, frame in run.tables.items()
        if name in ("validation", "fits", "coefficients", "optimism", "model_differences")
    }
    document = report(
        run, failed | {name: table(name) for name in run.tables if name.endswith(("curves", "groups"))}
    )
    assert "No AUC could be reported" in section(document, "findings")
    assert [figure.name for figure in document.figures] == ["flow", "rates-chd"]


def test_each_table_and_figure_says_whether_it_is_weighted_and_imputed(run):
    document = report(
        run,
        {"_imputations": imputations_table("validation", "chd", 7)},
        people=run.config.people.model_copy(update={"weight": "w"}),
        validations={"chd": run.config.validations["chd"].model_copy(update={"impute": 7})},
    )
    notes = {one.name: " ".join(one.notes) for one in document.tables}
    notes |= {f"figure {one.name}": one.caption for one in document.figures}
    for name in ("performance-chd", "deciles-chd", "figure roc-chd", "figure calibration-chd"):
        assert "use the sample's weights, and counts do not. Missing inputs were imputed 7" in notes[name]
    assert "use the sample's weights" in notes["coefficients-chd"]
    assert "imputed" not in notes["coefficients-chd"]
    assert all("no survey weight" in notes[name] for name in ("rates-exact", "ages-chd-exact"))
    assert not [one.name for one in report(run).tables if re.search("sample's|survey", " ".join(one.notes))]


def test_the_length_of_follow_up_is_given(run):
    row = {
        "analysis": "validation",
        "name": "chd",
        "measure": "follow_up",
        "label": "Follow-up",
        "_follow_up": True,
    }
    numbers = {"people": 90, "missing": 0, "mean": 11, "sd": 3, "median": 12.34, "q1": 8, "q3": 13.96}
    rows = [row | numbers | {"sex": sex} for sex in ("female", "male", "all")]
    document = report(run, {"characteristics": table("characteristics", rows)})
    assert "Median follow-up was 12.3 years." in section(document, "findings")
    assert "was 12.3 years (quartiles 8.0 to 14.0)." in section(document, "validations")
    people = run.tables["flow"].filter(analysis="rates")["remaining"][-1]
    years = run.tables["rates"].filter(convention="exact", classification="all")["person_years"].sum()
    assert f"{years:,.0f} person-years, a mean of {years / people:.1f} years" in section(document, "rates")


def test_the_methods_cite_nothing_for_a_statistic_that_failed(run):
    run = without_exposures(run)
    without = run.tables["validation"].filter(pl.col("metric") != "auc", pl.col("model") != "refit.chd")
    methods = section(report(run, {"validation": without}), "methods")
    assert not re.search("the ROC curve at|Blanche|“Refit", methods)
    assert "People had to be aged 30 to 74 at baseline." in methods


def test_a_subgroup_has_its_measures_label(run):
    assert f"{LABEL}: =1+1" in [row[0] for row in printed(report(run), "subgroups-chd")]
    condition = "sbp = 1 OR smoker = 1"
    people = pl.DataFrame({"sex": ["male"], "age": 50.0, "site": "a", "sbp": 1.0, "smoker": 1.0})
    keys = run.config.validations["chd"].model_copy(
        update={"by": ["site", condition, "smoker"], "sex_by_age": True}
    )
    study = Study(run.config, {"_groups": groups_table("chd", groups_of(people, keys, "chd"))})
    groups = ["site is missing", condition, "smoker = 1", "female, age 50-59"]
    assert [group_label(study, "chd", group) for group in groups] == [
        f"{LABEL}: missing",
        condition,
        "Current smoker: yes",
        "Women, 50–59",
    ]
