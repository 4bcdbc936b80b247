"""What the keys mean, on cohorts small enough to follow, and what is said where there is no ratio."""

import json
import re
from dataclasses import replace

import polars as pl
import pytest
import yaml
from polars.testing import assert_frame_equal

import cohortrisk
from cohortrisk import InputError
from cohortrisk.analyses.association.config import Association
from cohortrisk.analyses.association.people import choose_people
from cohortrisk.analyses.association.periods import EXPOSURE, START
from cohortrisk.cohort.cohort import OutcomeKind
from cohortrisk.config.root import config_from
from cohortrisk.measures import column_of
from tests.analyses.association.studies import CASES, SURVEY, invented, invented_config
from tests.analyses.cohorts import build


def associate(cohort=None, **keys):
    return cohortrisk.associate(cohort or invented(), **{"outcome": "chd"} | keys).tables


def periods(cohort, *columns, **keys):
    chosen = choose_people(cohort, "a", Association(outcome="mi", follow="updated", **keys))
    return chosen.periods.select("person", START, "stop", "event", EXPOSURE, *columns).rows(), chosen


TWO = build(
    {"sex": ["male", "female"], "birth": [-50, -59]},
    {
        "person": [0, 0, 0, 1, 1],
        "time": [0.0, 2, 6, 1, 5],
        "x": [10, None, 40, 20, 30],
        "z": [1, 2, None, None, 7],
    },
    cutoff=9,
    mi={"event": [6.5, None]},
)


def test_a_period_has_the_values_on_record_when_it_opens():
    rows, chosen = periods(TWO, "z", "age", exposure={"measure": "x", "summary": "mean"}, adjust=["z", "age"])
    assert rows == [
        (0, 0, 2, False, 10, 1, 50),
        (0, 2, 6, False, 10, 2, 52),
        (0, 6, 6.5, True, 25, 2, 56),
        (1, 4, 8, False, 25, 7, 64),  # Her time still runs from her first exam, which had no z.
    ]
    assert chosen.accounts["checks"].select("check", "count").rows() == [("periods_left_out", 1)]


def test_a_lagged_value_comes_into_force_that_long_after_its_exam():
    rows, chosen = periods(TWO, exposure={"measure": "x", "lag": 2})
    assert rows == [
        (0, 2, 4, False, 10),
        (0, 4, 6, False, 10),
        (0, 6, 6.5, True, 10),
        (1, 2, 4, False, 20),
        (1, 4, 6, False, 20),
        (1, 6, 8, False, 30),
    ]
    assert chosen.accounts["checks"]["count"].to_list() == [2]


def test_carry_forward_limits_how_long_a_value_stands():
    rows, chosen = periods(TWO, exposure="x", baseline={"carry_forward": 1})
    assert [row[:2] for row in rows] == [(0, 0), (0, 6), (1, 0), (1, 4)]
    assert chosen.people.select("time", "event", "_periods").rows() == [(6.5, True, 2), (8, False, 2)]


def test_periods_start_at_a_later_baseline_with_the_whole_history():
    rows, _ = periods(TWO, exposure={"measure": "x", "summary": "first"}, baseline=2)
    assert rows == [(0, 0, 4, False, 10), (0, 4, 4.5, True, 10), (1, 0, 4, False, 20)]


def test_periods_start_at_an_entry_between_exams():
    cohort = replace(TWO, people=TWO.people.with_columns(entry=pl.Series([1.0, 7])), own_entry=True)
    rows, _ = periods(cohort, exposure="x")
    assert rows == [(0, 0, 1, False, 10), (0, 1, 5, False, 10), (0, 5, 5.5, True, 40), (1, 0, 2, False, 30)]


def test_a_gap_between_start_stop_rows_is_not_at_risk_and_ends_nothing():
    cohort = replace(TWO, exams=TWO.exams.with_columns(stop=pl.Series([2.0, 3, 9, 5, 9])))
    rows, chosen = periods(cohort, exposure="x")
    assert [row[1:4] for row in rows[:3]] == [(0, 2, False), (2, 3, False), (6, 6.5, True)]
    assert chosen.accounts["checks"].is_empty()


@pytest.mark.parametrize(("entry", "starts"), [(-1.0, [1, 3, 7]), (4.0, [2])])
def test_an_entry_outside_every_start_stop_row_keeps_the_later_rows(entry, starts):
    people = TWO.people.with_columns(entry=pl.Series([entry, 1]))
    exams = TWO.exams.with_columns(stop=pl.Series([2.0, 3, 9, 5, 9]))
    rows, chosen = periods(replace(TWO, people=people, exams=exams, own_entry=True), exposure="x")
    assert [row[1] for row in rows if row[0] == 0] == starts
    assert chosen.people["event"].to_list() == [True, False]


def test_an_outcome_found_at_exams_is_dated_midway():
    cohort = replace(
        TWO,
        outcomes={"mi": OutcomeKind("exam")},
        events=TWO.events.with_columns(event=pl.Series([6.0, None])),
    )
    assert periods(cohort, exposure="x")[0] == [
        (0, 0, 2, False, 10),
        (0, 2, 4, True, 10),
        (1, 0, 4, False, 20),
    ]


def test_updated_models_have_the_person_time_of_the_rates():
    found = associate(exposure="smoker", follow="updated")["association_rates"].drop_nulls("level")
    rates = cohortrisk.rates(
        invented(), outcomes=["chd"], conventions=["exact"], classify={"s": {"measure": "smoker"}}
    )
    cells = (
        rates.tables["rates"]
        .filter(classification="s")
        .group_by("category")
        .agg(pl.sum("events", "person_years"))
    )
    assert found.select("events", "person_years").to_numpy() == pytest.approx(
        cells.sort("category").drop("category").to_numpy()
    )


def test_every_adjustment_set_has_the_same_people():
    for follow in ("baseline", "updated"):
        rows = associate(exposure="x", adjust={"crude": None, "full": ["z"]}, follow=follow)["associations"]
        alone = associate(exposure="x", follow=follow)["associations"]
        assert rows["person_years"][0] == rows["person_years"][1] < alone["person_years"].item()


def test_amounts_are_in_the_stated_unit():
    cohort = replace(invented(), exams=invented().exams.with_columns(total_cholesterol=4 * pl.col("x")))
    in_mmol = associate(cohort, exposure={"measure": "total_cholesterol", "unit": "mmol/L"})["associations"]
    assert in_mmol["log_ratio"].item() == pytest.approx(
        associate(exposure="x")["associations"]["log_ratio"].item() * 38.67 / 4
    )


def test_text_is_against_the_commonest_level_or_a_named_one():
    usual, named = (
        associate(exposure={"measure": "site"} | keys)["associations"] for keys in ({}, {"reference": "WEST"})
    )
    assert usual["level"].to_list() == ["north", "south", "west"]
    assert (usual["ratio"][1], named["ratio"][2]) == (1, 1)
    assert named["ratio"].to_numpy() == pytest.approx(usual["ratio"].to_numpy() / usual["ratio"][2])
    assert "trend" not in associate(exposure="site")["association_tests"]["test"]


def with_measure(**measures):
    """The invented cohort with more measures of people, which may read whether they had the event."""
    cohort = invented()
    ill = pl.col("person").is_in(
        cohort.events.filter(pl.col("event").is_not_null(), outcome="chd")["person"].implode()
    )
    people = cohort.people.with_columns(ill=ill).with_columns(**measures).drop("ill")
    return replace(cohort, people=people)


GRADE = pl.when(~pl.col("ill") & (pl.col("person") % 7 == 0)).then(9.0).otherwise(pl.col("person") % 2)


@pytest.mark.parametrize("family", ["cox", "poisson", "fine_gray"])
def test_a_level_with_nobody_or_no_events_has_no_ratio_and_the_others_keep_theirs(family):
    cohort, keys = with_measure(grade=GRADE), {"family": family, "adjust": {"a": ["smoker"]}}
    found = associate(cohort, exposure={"measure": "grade", "breaks": [1, 3, 8]}, **keys)
    rows = found["associations"]
    assert rows["ratio"].is_null().to_list() == [False, False, True, True]
    assert rows["note"].to_list()[2:] == [
        "No ratio: there is nobody at this level.",
        "No ratio: there are no events at this level.",
    ]
    assert found["association_terms"]["log_ratio"].abs().max() < 2
    assert found["attributable_fractions"]["fraction"].item() is None
    if family != "fine_gray":  # Its censoring weights come from everyone.
        others = associate(cohort, exposure="grade", baseline={"where": "grade < 9"}, **keys)["associations"]
        assert rows.select("ratio", "se").row(1) == pytest.approx(
            others.select("ratio", "se").row(0), rel=1e-6
        )


@pytest.mark.parametrize("reference", ["3-<8", "8+"])
def test_a_reference_with_nobody_or_no_events_gives_no_ratio(reference):
    found = associate(
        with_measure(grade=GRADE), exposure={"measure": "grade", "breaks": [1, 3, 8], "reference": reference}
    )
    assert found["associations"]["ratio"].count() == found["association_terms"]["log_ratio"].count() == 0
    assert "reference level" in found["associations"]["note"][0]


@pytest.mark.parametrize(
    ("exposure", "keys", "reason"),
    [
        ("x", {"adjust": {"a": ["2 * x + z", "z"]}}, "collinear with 2 * x + z and z"),
        ("site", {"adjust": {"a": ["site = 'south'"]}}, "collinear"),
        ("smoker", {"strata": ["smoker"]}, "does not vary"),
        ("site", {"strata": ["site = 'south'"]}, "collinear"),
    ],
)
def test_an_exposure_that_follows_from_the_rest_is_never_reported_as_adjusted(exposure, keys, reason):
    rows = associate(exposure=exposure, **keys)["associations"].filter(pl.col("note") != "Reference.")
    assert rows.height
    assert rows["ratio"].count() == 0
    assert all(reason in note for note in rows["note"])


def test_an_adjuster_that_separates_leaves_the_exposures_ratio():
    cohort = with_measure(grade=GRADE)
    found = associate(cohort, exposure="x", adjust={"a": ["grade = 9"]})
    others = associate(cohort, exposure="x", baseline={"where": "grade < 9"})
    assert found["associations"]["ratio"].item() == pytest.approx(others["associations"]["ratio"].item())
    assert "separates" in found["association_terms"].filter(term="grade = 9")["note"].item()


def test_nobody_no_events_and_one_value_are_explained():
    assert (
        "Nobody entered"
        in associate(exposure="x", ages=[90, 100], follow="updated")["associations"]["note"].item()
    )
    cohort = with_measure(grade=GRADE, same=pl.lit(3.0))
    found = associate(cohort, exposure={"measure": "x", "quantiles": 3}, by=["grade"])
    assert set(found["associations"].filter(group="grade = 9")["note"]) == {"No events."}
    assert found["association_tests"].filter(test="interaction")["df"].item() == 2
    for form in ({}, {"per": "sd"}, {"quantiles": 2}, {"spline": True}, {"categorical": True}):
        rows = associate(cohort, exposure={"measure": "same"} | form)["associations"]
        assert (rows["ratio"].item(), bool(rows["note"].item())) == (None, True)


def test_tied_values_stay_in_one_quantile_group():
    cohort = with_measure(drinks=(pl.col("person") % 10).cast(pl.Float64).sub(5).clip(0))
    found = associate(cohort, exposure={"measure": "drinks", "quantiles": 4})
    assert found["association_rates"].select("level", "low", "people").rows()[1:] == [
        ("Q1", None, 300),
        ("Q2", 1, 50),
        ("Q3", 2, 150),
    ]
    assert "Tied values gave 3 quantile groups, not 4." in found["cautions"]["message"]


def test_only_the_ratios_of_weights_matter():
    cohort, keys = (
        invented(**SURVEY),
        {"exposure": {"measure": "x", "quantiles": 3}, "adjust": ["z"], "by": ["sex"]},
    )
    scaled = replace(cohort, people=cohort.people.with_columns(pl.col("survey_weight") * 1e-7))
    for name, frame in associate(cohort, **keys).items():
        assert_frame_equal(frame, associate(scaled, **keys)[name], rel_tol=1e-7)


@pytest.mark.parametrize("kept", [0, 10_000])
@pytest.mark.parametrize("follow", ["baseline", "updated"])
def test_blocks_of_people_change_no_digit(monkeypatch, follow, kept):
    keys = {"exposure": {"measure": "x", "per": "sd", "lag": 1}, "adjust": ["site", "spline(z)"], "impute": 2}
    whole = associate(invented(**SURVEY), follow=follow, **keys)
    monkeypatch.setattr("cohortrisk.analyses.association.follow_up.BLOCK_PEOPLE", 166)
    monkeypatch.setattr("cohortrisk.analyses.association.follow_up.KEPT_PERIODS", kept)
    for name, frame in associate(invented(**SURVEY), follow=follow, **keys).items():
        assert_frame_equal(frame, whole[name], check_exact=True)


def test_only_levels_with_an_order_have_a_trend():
    cohort = with_measure(
        race=pl.lit(pl.Series(["white", "black", "other"])).gather(pl.col("person") % 3),
        activity=pl.lit(pl.Series(["inactive", "low", "high"])).gather(pl.col("person") % 3),
        step=(pl.col("person") % 3).cast(pl.Float64),
    )
    classify = {name: {"measure": name} for name in ("race", "activity")}
    ratios = cohortrisk.rates(cohort, outcomes=["chd"], classify=classify).tables["rate_ratios"]
    assert set(ratios.drop_nulls("trend_ratio")["classification"]) == {"activity"}
    assert "trend" not in associate(cohort, exposure="race")["association_tests"]["test"]
    trend = associate(cohort, exposure="activity")["association_tests"].filter(test="trend")
    assert trend["p_value"].item() == pytest.approx(
        associate(cohort, exposure="step")["associations"]["p_value"].item()
    )


def test_codes_as_an_amount_are_a_doubt():
    cohort = with_measure(region=(pl.col("person") % 4).cast(pl.Float64))
    assert (
        "write categorical: true"
        in associate(cohort, exposure="region")["checks"].filter(level="doubt")["message"].item()
    )
    assert associate(cohort, exposure={"measure": "region", "categorical": True})["checks"].is_empty()


def test_a_lone_case_gets_no_sandwich_interval():
    """Its residual is all but 0, so the interval would be far narrower than with hundreds of events."""
    cohort = invented(**SURVEY)
    case = cohort.events.filter(pl.col("event") > 3, outcome="chd")["person"][0]
    grade = pl.when(pl.col("person") == case).then(2.0).otherwise(pl.col("person") % 2)
    cohort = replace(cohort, people=cohort.people.with_columns(grade=grade))
    found = associate(cohort, exposure={"measure": "grade", "breaks": [1, 2]})
    assert found["associations"]["se"].is_null().to_list() == [True, False, True]
    assert found["associations"]["ratio"].count() == 3
    assert found["association_tests"].filter(test="overall")["p_value"].item() is None
    against_it = associate(cohort, exposure={"measure": "grade", "breaks": [1, 2], "reference": "2+"})
    assert against_it["associations"]["se"].count() == against_it["attributable_fractions"]["se"].count() == 0
    refit = cohortrisk.refit(cohort, outcome="chd", family="cox", horizons=[10], terms=["category(grade)"])
    assert "one side of grade = 2 that" in refit.tables["cautions"]["message"].str.join().item()


NAMES = "start stop end exam cut level entry time event person exposure weight value _start _exposure _block"


@pytest.mark.parametrize("name", NAMES.split())
def test_a_measure_may_have_any_name(name):
    def results(z):
        cohort, term = replace(invented(), exams=invented().exams.rename({"z": column_of(z)})), f'"{z}"'
        cut = {"measure": z, "breaks": [25]}
        found = [
            associate(cohort, follow=follow, **keys)["association_terms"]["log_ratio"]
            for follow in ("baseline", "updated")
            for keys in (
                {"exposure": {"measure": "x", "lag": 1}, "adjust": {"a": [f"spline({term})"]}},
                {"exposure": {"measure": z, "spline": 3, "lag": 1}, "time_scale": "age", "strata": [cut]},
            )
        ]
        risks = cohortrisk.risks(
            cohort, outcome="chd", by=[cut], time_scale="age", from_ages=[55], times=[70]
        )
        refit = cohortrisk.refit(cohort, outcome="chd", family="cox", horizons=[5], terms=[f"spline({term})"])
        found += [risks.tables["cumulative_risks"]["risk"], refit.tables["coefficients"]["estimate"]]
        return pl.concat(one.alias("value") for one in found).to_list()

    assert results(name) == results("z")


def test_an_assumption_is_counted_in_the_periods_that_take_it():
    keys = {"exposure": "x", "adjust": ["z"], "follow": "updated", "assume": {"z": 5}}
    found = cohortrisk.associate(TWO, outcome="mi", baseline={"carry_forward": 3}, **keys).tables
    assert "z is missing for 40% of periods, and is assumed to be 5." in found["cautions"]["message"]


@pytest.mark.parametrize("summary", ["latest", "mean", "variance"])
def test_tiny_values_keep_their_digits(summary):
    tiny = replace(invented(), exams=invented().exams.with_columns(pl.col("x") * 1e-11))
    size = 1e-22 if summary == "variance" else 1e-11
    for own, usual in [
        ({"per": "sd"},) * 2,
        ({"quantiles": 3},) * 2,
        ({"breaks": [49.9 * size]}, {"breaks": [49.9]}),
    ]:
        found, expected = (
            associate(cohort, exposure={"measure": "x", "summary": summary} | form, follow="updated")[
                "associations"
            ]
            for cohort, form in ((tiny, own), (invented(), usual))
        )
        assert found["ratio"].to_list() == pytest.approx(expected["ratio"].to_list())


def test_the_default_reference_is_the_lowest_range_that_anybody_is_in():
    found = associate(exposure={"measure": "x", "breaks": [0, 50]})["associations"]
    assert found["ratio"].to_list() == [
        None,
        1,
        pytest.approx(associate(exposure={"measure": "x", "breaks": [50]})["associations"]["ratio"][1]),
    ]


def test_no_may_name_a_reference_and_a_term_needs_no_quotes_for_its_comma():
    written = yaml.safe_load(
        "{exposure: {measure: smoker, reference: no}, adjust: [spline(age, 5), site = 'a(']}"
    )
    assert Association(outcome="chd", **written).terms == ["spline(age, 5)", "site = 'a('"]
    assert associate(**written)["associations"].select("level", "log_ratio").row(0) == ("0", 0)


def test_a_fine_gray_model_with_nothing_to_compete_is_cautioned():
    config = invented_config()
    config["outcomes"]["chd"]["status"] = "status > 0"
    found = associate(cohortrisk.read_cohort(config)[0], exposure="smoker", family="fine_gray")
    assert "Nothing competes" in found["cautions"]["message"].str.join().item()


def test_a_summary_of_one_exam_is_a_doubt():
    keys = {"exposure": {"measure": "x", "summary": "mean"}}
    assert associate(**keys)["checks"].filter(level="doubt")["check"].to_list() == ["summary_of_one_exam"]
    for remedy in ({"follow": "updated"}, {"baseline": 2}):
        assert associate(**keys, **remedy)["checks"].filter(level="doubt").is_empty()


def test_adjusting_for_the_exposures_own_measure_is_cautioned():
    assert "held fixed" in associate(exposure="x", adjust=["ln(x)"])["cautions"]["message"].str.join().item()


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"exposure": {"measure": "x", "per": 5, "breaks": [50]}}, "two models"),
        ({"exposure": {"measure": "x", "per": "5 mmHg"}}, "under 'unit'"),
        ({"exposure": {"measure": "x", "reference": 50}}, "categorical: true"),
        ({"exposure": {"measure": "x", "quantiles": 3, "reference": 4}}, "Q1, Q2, Q3"),
        ({"exposure": {"measure": "x", "spline": 4, "reference": 5.2}}, "beyond every value"),
        ({"exposure": {"measure": "site", "per": 2}}, "holds text"),
        ({"exposure": {"measure": "site", "reference": "nrth"}}, "north"),
        ({"exposure": "age", "time_scale": "age"}, "age is the time scale"),
        ({"exposure": "x", "family": "fine_gray", "follow": "updated"}, "no meaning"),
        ({"exposure": "x", "family": "fine_gray", "time_scale": "age"}, "spline(age)"),
        ({"exposure": "x", "family": "fine_gray", "outcome": "death"}, "nothing competes"),
        ({"exposure": "x", "family": "poisson", "time_scale": "follow_up"}, "always has age"),
        ({"exposure": {"measure": "x", "summary": "max"}, "assume": {"x": 50}}, "would not reach"),
        ({"exposure": "x", "baseline": "every_exam"}, "every_exam"),
        ({"exposure": "x", "adjust": ["ln(site)"]}, "association.adjust"),
    ],
)
def test_what_cannot_be_meant_is_refused(keys, words):
    with pytest.raises(InputError, match=re.escape(words)):
        associate(**keys)


def test_a_run_is_the_same_in_any_partitions_and_from_its_provenance(run_here, command, tmp_path):
    entries = {
        name: {"outcome": "chd"} | CASES["invented"][name] for name in ("updated", "lagged", "competing")
    }
    spline = {"measure": "x", "spline": True, "lag": 1}
    entries["imputed"] = entries["updated"] | {
        "exposure": spline,
        "impute": 2,
        "by": ["smoker"],
        "weighted": True,
    }
    for partitions in (1, 3):
        file = tmp_path / f"{partitions}.yaml"
        file.write_text(
            yaml.safe_dump(invented_config(**SURVEY) | {"associations": entries, "partitions": partitions})
        )
        run_here(file, tmp_path / str(partitions), documents=False)
    tables = sorted((tmp_path / "1/tables").glob("*.csv"))
    assert "association_curves.csv" in [table.name for table in tables]
    for table in tables:
        assert table.read_text() == (tmp_path / "3/tables" / table.name).read_text(), table.name
    recorded = json.loads((tmp_path / "1/provenance.json").read_text())["config"]
    again = config_from(recorded, tmp_path, "provenance").model_dump(mode="json")
    assert again["associations"] == recorded["associations"]
    printed = " ".join(command("check", file).stdout.split())
    assert (
        "Each value comes into force 1.5 years after it was measured. Its ratios are against 45-<55."
        in printed
    )
