import polars as pl
import pytest

import cohortrisk
from cohortrisk import InputError
from tests.analyses.rates.cohorts import one_man
from tests.analyses.rates.studies import NATIONAL, any_year, national

AGE, YEAR, RATE, SEX = map(pl.col, ("age_low", "year_low", "rate", "sex"))
CODED = SEX.replace({"male": "1", "female": "2"})


def run(cohort, file, **keys):
    return cohortrisk.rates(
        cohort, outcomes=["death"], reference_rates={"death": {"file": file, **keys}}
    ).tables


def whole(tables, columns="observed expected uncovered_events uncovered_person_years"):
    return tables["smr"].filter(sex="all").select(columns.split()).row(0)


def doubts(tables):
    return tables["checks"].filter(level="doubt")["check"].to_list()


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({}, (1, 0.1 * 2.5 + 0.2 * 5.5, 0, 2)),
        ({"ages_end": 55}, (0, 0.1 * 2.5 + 0.2 * 0.5, 1, 7)),
        ({"ages_end": 60}, (1, 0.1 * 2.5 + 0.2 * 5.5, 0, 2)),
    ],
)
def test_by_hand_from_50_to_a_death_at_60(tmp_path, keys, expected):
    (tmp_path / "r.csv").write_text("sex,age_low,rate\nM,54.5,0.2\nM,52,0.1\n")
    assert whole(run(one_man([0], death=10), tmp_path / "r.csv", **keys)) == pytest.approx(expected)


def test_the_last_year_band_is_as_long_as_the_one_before_unless_stated(dated):
    usual = run(dated, NATIONAL)
    assert whole(usual) == whole(run(dated, NATIONAL, years_end=2005))
    assert whole(run(dated, NATIONAL, years_end="open")) == pytest.approx(
        whole(run(dated, NATIONAL, years_end=2010))
    )
    assert whole(run(dated, NATIONAL, years_end="open"))[0] > whole(usual)[0]
    assert usual["checks"].select("check", "level").rows() == [("reference_uncovered", "note")]
    assert "do not cover 25% of the person-time" in usual["cautions"]["message"][-1]


@pytest.mark.parametrize(
    ("change", "keys"),
    [
        (lambda rows: rows.with_columns(RATE * 100_000), {"per": 100_000}),
        (lambda rows: rows.with_columns(CODED), {"sex": {"male": 1, "female": 2}}),
        (
            lambda rows: rows.reverse().rename({"age_low": "a", "year_low": "y"}),
            {"age_low": "a", "year_low": "y"},
        ),
        (lambda rows: rows.with_columns(RATE * 500, n=500), {"rate": {"expr": "rate / n"}}),
        (lambda rows: pl.concat([rows, rows.with_columns(sex=pl.lit("both"))]), {"where": "sex <> 'both'"}),
    ],
)
def test_other_layouts_give_the_same_ratio(dated, tmp_path, change, keys):
    assert whole(run(dated, national(tmp_path, change), **keys)) == pytest.approx(whole(run(dated, NATIONAL)))


def test_an_absent_sex_or_an_empty_rate_is_left_out_and_counted(dated, tmp_path):
    emptied = run(
        dated, national(tmp_path, lambda rows: rows.with_columns(rate=pl.when(SEX == "male").then(RATE)))
    )
    absent = run(dated, national(tmp_path, lambda rows: rows.filter(sex="male")))
    assert emptied["smr"].equals(absent["smr"])
    women = absent["smr"].filter(sex="female").row(0, named=True)
    cohort = absent["standardised_rates"].filter(sex="female", convention="exact").row(0, named=True)
    assert (women["observed"], women["ratio"], women["uncovered_events"]) == (0, None, cohort["events"])
    assert women["uncovered_person_years"] == pytest.approx(cohort["person_years"])
    assert "cover none" in women["note"]
    assert doubts(absent) == ["reference_uncovered"]


@pytest.mark.parametrize(
    ("change", "keys", "message"),
    [
        (lambda rows: rows.with_columns(RATE * 1000), {}, "as in per: 1000"),
        (lambda rows: rows.with_columns(CODED), {}, r"row 2: .*sex is '2'.*state the codes"),
        (
            lambda rows: pl.concat([rows, rows[0]]),
            {},
            "rows 2 and 128: both are for female, year_low 1970, age_low 45",
        ),
        (lambda rows: rows.rename({"year_low": "year"}), {}, "name that column as year_low"),
        (lambda rows: rows[1:], {}, "no row for female, year_low 1970, age_low 45"),
        (lambda rows: rows.with_columns(-RATE), {}, "row 2: a rate is not a number of 0 or more"),
        (lambda rows: rows.with_columns(YEAR - 1900), {}, "from 1800 to 2200"),
        (lambda rows: rows.with_columns(age_low=pl.format("{}-{}", AGE, AGE + 4)), {}, "age_low is '45-49'"),
        (lambda rows: rows.with_columns(age_high=AGE + 4), {}, "'age_high' of national.csv is not read"),
        (lambda rows: rows.filter(year_low=1990), {}, "one year_low"),
        (lambda rows: rows.drop("rate"), {}, "no column 'rate'"),
        (lambda rows: rows, {"ages_end": 85}, "must be above 85"),
        (lambda rows: rows, {"where": "age_low > 99"}, "has no rates"),
        (any_year, {"years_end": 2000}, "no column year_low"),
    ],
)
def test_a_file_that_cannot_be_right_is_refused(dated, tmp_path, change, keys, message):
    with pytest.raises(InputError, match=f"rates.reference_rates.death.*{message}"):
        run(dated, national(tmp_path, change), **keys)


@pytest.mark.parametrize(
    ("change", "keys", "expected"),
    [
        (lambda rows: rows, {}, []),
        (lambda rows: rows.with_columns(RATE * 30), {}, ["implausible_smr"]),
        (lambda rows: rows, {"per": 1000}, ["implausible_smr"]),
        (lambda rows: rows.with_columns(CODED), {"sex": {"male": 2, "female": 1}}, ["reference_sexes"]),
        (lambda rows: rows.with_columns(RATE * (AGE < 85)), {}, ["reference_zero"]),
        (lambda rows: rows.filter(AGE != 60), {}, ["reference_gap"]),
        (lambda rows: rows.filter(YEAR != 1985), {}, ["reference_gap"]),
        (lambda rows: rows.with_columns(AGE + 2.5), {}, ["reference_midpoints"]),
        (lambda rows: rows.filter(AGE <= 70), {}, ["reference_last_age"]),
        (lambda rows: rows.filter(AGE <= 70), {"ages_end": "open"}, []),
    ],
)
def test_doubts(dated, tmp_path, change, keys, expected):
    assert doubts(run(dated, national(tmp_path, change), **keys)) == expected


def test_rates_by_year_need_a_calendar_and_an_outcome_that_has_rates():
    with pytest.raises(InputError, match="no calendar"):
        run(one_man([0], death=10), NATIONAL)
    with pytest.raises(InputError, match="no rates are made of 'death'"):
        cohortrisk.rates(one_man([0], death=10), outcomes=["mi"], reference_rates={"death": NATIONAL})
