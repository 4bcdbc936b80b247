"""Harmonising a few invented respondents, whose measures are worked out on paper."""

import gzip
import subprocess
import sys

import polars as pl
import pyreadstat
import pytest

from cohortrisk.errors import InputError
from cohortrisk.sources.nhanes.codebook import codebook
from cohortrisk.sources.nhanes.files import input_files
from cohortrisk.sources.nhanes.harmonise import harmonise, reference_population

ADULT = {"RIDSTATR": 2, "RIAGENDR": 1, "RIDAGEYR": 50, "RIDRETH1": 3, "SDMVSTRA": 7, "SDMVPSU": 2}
ADULT |= {"WTMEC2YR": 600}
MORTALITY = "NHANES_2003_2004_MORT_2019_PUBLIC.dat"


def write_cycle(folder, cycle, people, components=()):
    """The cycle's demographics and these components, as CSV. A variable that is not given is blank."""
    book = codebook()
    first = int(cycle[:4]) * 100
    rows = [{"SEQN": first + n} | ADULT | person for n, person in enumerate(people)]
    for name in ["demographics", *components]:
        schema = dict.fromkeys(["SEQN", *book.components[name].variables], pl.Float64)
        several = name == "leisure_activities"
        own = [row | item for row in rows for item in row.get("listed", [])] if several else rows
        pl.DataFrame(own, schema).write_csv(folder / f"{book.file_names(cycle)[name]}.csv")


def write_deaths(folder, records):
    lines = [
        f"{200300 + n:<14}1{dead}{cause:<26}{months:<3}{months:<3}"
        for n, (dead, cause, months) in enumerate(records)
    ]
    (folder / MORTALITY).write_text("\n".join(lines) + "\n")


def derived(folder, cycle, components, cases, *columns):
    write_cycle(folder, cycle, [answers for answers, _ in cases], components)
    rows = harmonise(folder)[0].select(columns).rows()
    assert rows == [pytest.approx(expected) for _, expected in cases]


def test_smoking_follows_the_skip_pattern(tmp_path):
    cases = [
        ({"SMQ020": 2}, (0, 0, 0)),
        ({"SMQ020": 1, "SMQ040": 3}, (0, 1, 0)),
        ({"SMQ020": 1, "SMQ040": 1, "SMD641": 30, "SMD650": 20}, (1, 0, 20)),
        ({"SMQ020": 1, "SMQ040": 2, "SMD641": 6, "SMD650": 5}, (1, 0, 1)),
        ({"SMQ020": 1, "SMQ040": 2, "SMD641": 0}, (1, 0, 0)),
        ({"SMQ020": 1, "SMQ040": 1, "SMD641": 30, "SMD650": 999}, (1, 0, None)),
        ({"SMQ020": 1, "SMQ040": 7}, (None, None, None)),
        ({"SMQ020": 9}, (None, None, None)),
    ]
    derived(tmp_path, "2005-2006", ["smoking"], cases, "smoker", "former_smoker", "cigarettes")


def test_alcohol_in_grams_binges_and_days(tmp_path):
    weekly = {"ALQ120Q": 1, "ALQ120U": 1, "ALQ130": 4, "ALQ140Q": 0}
    cases = [
        ({"ALQ110": 2}, (0, 0, 0)),
        ({"ALQ110": 1, "ALQ120Q": 0}, (0, 0, 0)),
        (weekly, (8, 0, 0)),
        (weekly | {"RIAGENDR": 2}, (8, 1, 0)),
        (weekly | {"ALQ120Q": 3, "ALQ140Q": 1, "ALQ140U": 2}, (24, 1, 1)),
        (weekly | {"ALQ120Q": 73, "ALQ120U": 3, "ALQ140Q": 11, "ALQ140U": 3}, (11.2, 0, 0)),
        (weekly | {"ALQ130": 99, "ALQ140Q": 9999}, (None, None, 0)),
        ({}, (None, None, None)),
    ]
    derived(tmp_path, "1999-2000", ["alcohol"], cases, "alcohol", "binge_drinking", "regular_alcohol")


def test_activity_until_2006(tmp_path):
    still = {"PAD020": 2, "PAQ100": 2, "PAD200": 2, "PAD320": 2}
    walks = {"PADLEVEL": 1, "PADTIMES": 20, "PADDURAT": 30, "PADMETS": 4.5}  # 140 minutes a week
    runs = {"PADLEVEL": 2, "PADTIMES": 30, "PADDURAT": 35, "PADMETS": 8}  # 245 minutes, 1960 MET-minutes
    commutes = {"PAD020": 1, "PAQ050Q": 1, "PAQ050U": 2, "PAD080": 10}
    cases = [
        (still, ("inactive", 0)),
        (dict.fromkeys(still, 3), ("inactive", 0)),
        (still | {"PAD320": 1, "listed": [walks]}, ("low", 0)),
        (still | commutes | {"PAD320": 1, "listed": [walks]}, ("moderate", 0)),  # Exactly 150 minutes
        (still | {"PAD320": 1, "listed": [walks, walks]}, ("moderate", 1)),
        (still | {"PAD200": 1, "listed": [runs]}, ("high", 1)),
        (still | {"PAD320": 1, "listed": [walks, walks | {"PADTIMES": None}]}, (None, None)),
        (still | {"PAD200": 9}, (None, None)),
    ]
    derived(tmp_path, "2003-2004", ["activity", "leisure_activities"], cases, "activity", "regular_exercise")


def test_activity_from_2007(tmp_path):
    still = dict.fromkeys(["PAQ605", "PAQ620", "PAQ635", "PAQ650", "PAQ665"], 2)
    cases = [
        (still, ("inactive", 0)),
        (still | {"PAQ650": 1, "PAQ655": 1, "PAD660": 60}, ("low", 0)),  # 480 MET-minutes
        (still | {"PAQ635": 1, "PAQ640": 5, "PAD645": 30}, ("moderate", 0)),
        (still | {"PAQ605": 1, "PAQ610": 5, "PAD615": 40}, ("high", 0)),
        (still | {"PAQ665": 1, "PAQ670": 7, "PAD675": 60}, ("moderate", 1)),  # 1680, but none vigorous
        (still | {"PAQ620": 1, "PAQ625": 99}, (None, 0)),
    ]
    derived(tmp_path, "2007-2008", ["activity"], cases, "activity", "regular_exercise")


def test_history_is_unknown_only_where_the_answer_is_open(tmp_path):
    well = {f"MCQ160{letter}": 2 for letter in "BCDEF"}
    cases = [
        (well | {"MCQ250G": 2}, (0, 0)),
        (well | {"MCQ160C": 9, "MCQ250G": 9}, (None, None)),
        (well | {"MCQ160C": 9, "MCQ160F": 1, "MCQ250G": 1, "MCQ260GB": 2}, (1, 1)),
        (well | {"MCQ160B": 1, "MCQ250G": 1}, (1, 0)),  # A grandparent only
        (well | {"MCQ250G": 1, "MCQ260GA": 99}, (0, None)),
    ]
    derived(tmp_path, "2001-2002", ["conditions"], cases, "prior_cvd", "family_history")


def test_examination_and_laboratory(tmp_path):
    readings = {"BPXSY1": 120, "BPXSY3": 130, "BPXDI1": 0, "BPXDI3": 70}
    cases = [
        # Creatinine 0.9 after correction, so eGFR is 142 x 0.9938^50.
        (readings | {"LBXGLU": 99, "GLUCOSE_WEIGHT": 5, "LBXSCR": 0.916 / 0.978}, (125, 70, 99, 104.0490)),
        ({"LBXGLU": 180, "GLUCOSE_WEIGHT": 0}, (None, None, None, None)),
    ]
    derived(
        tmp_path, "2005-2006", ["pressure", "glucose", "biochemistry"], cases, "sbp", "dbp", "glucose", "egfr"
    )


def test_everyone_is_accounted_for(tmp_path):
    write_cycle(tmp_path, "2003-2004", [{}, {"RIDAGEYR": 85}, {}, {}, {"RIDAGEYR": 19}, {"RIDSTATR": 1}])
    write_deaths(tmp_path, [(0, "", 190), (1, "001", 0), (1, "005", 120), *[(".", "", ".")] * 3])
    people, tables = harmonise(tmp_path)
    assert people.select("follow_up_months", "death", "cause").rows() == [
        (190, 0, "alive"),
        (0.5, 1, "heart"),
        (120, 1, "stroke"),
        (None, None, None),
    ]
    assert tables["flow"].select("excluded", "remaining").rows() == [(0, 6), (1, 5), (1, 4)]
    remarks = tables["checks"].filter(check="nhanes")
    assert remarks.select("subject", "count").rows() == [("age", 1), ("death", 1), ("death", 1)]
    absent = dict(tables["checks"].filter(check="absent_file").select("subject", "message").rows())
    assert "everyone of 2003-2004 lacks: bmi" in absent["BMX_C"]
    assert "the cycle 2005-2006 is left out" in absent["DEMO_D"]


def test_an_absent_file_leaves_its_measures_unknown_for_everyone(tmp_path):
    """Without the list of activities, only the inactive could be classed."""
    write_cycle(tmp_path, "2003-2004", [{"PAD020": 2, "PAQ100": 2, "PAD200": 2, "PAD320": 2}], ["activity"])
    assert harmonise(tmp_path)[0].select("activity", "regular_exercise").row(0) == (None, None)


@pytest.mark.parametrize(
    ("four_year", "weights"),
    [
        ({"1999-2000": 150, "2001-2002": 450, "2003-2004": None}, [100, 300, 200]),
        ({"1999-2000": None, "2001-2002": 450, "2003-2004": None}, [200, 200, 200]),
        ({"2001-2002": 450, "2003-2004": None}, [300, 300]),
    ],
)
def test_weights_are_pooled_by_the_rule_of_nchs(tmp_path, four_year, weights):
    for cycle, weight in four_year.items():
        write_cycle(tmp_path, cycle, [{"WTMEC4YR": weight}])
    people, tables = harmonise(tmp_path)
    assert people["survey_weight"].to_list() == pytest.approx(weights)
    assert ("weight" in tables["checks"]["subject"]) == (four_year.get("1999-2000", 1) is None)


def test_transport_files_are_found_in_any_case_and_gzipped(tmp_path):
    write_cycle(tmp_path, "2009-2010", [{}])
    body = pl.DataFrame({"SEQN": [200900.0], "BMXBMI": [27.5]}).to_pandas()
    pyreadstat.write_xport(body, tmp_path / "plain", file_format_version=5)
    (tmp_path / "bmx_f.XPT.gz").write_bytes(gzip.compress((tmp_path / "plain").read_bytes()))
    assert [path.name for path in input_files(tmp_path)] == ["DEMO_F.csv", "bmx_f.XPT.gz"]
    assert harmonise(tmp_path)[0]["bmi"].to_list() == [27.5]


def test_listing_the_files_does_not_load_polars():
    code = "import sys, cohortrisk.sources.nhanes.files as f; f.codebook(); sys.exit('polars' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("DIQ_C.csv", "SEQN,DIQ010\n200300,4\n", r"DIQ_C.csv, row 2, column 'DIQ010': cannot use '4'"),
        ("DIQ_C.csv", "SEQN,DIQ010\n200300,maybe\n", "cannot use 'maybe', as it is not a number"),
        ("DIQ_C.csv", "SEQN,DIQ050\n200300,1\n", "has no column DIQ010"),
        ("DIQ_C.csv", "SEQN,DIQ010\n200300,1\n200300,2\n", "row 3.*in an earlier row too"),
        ("DIQ_C.csv", "SEQN,DIQ010\n5,1\n", "the demographics of 2003-2004 do not have that id"),
        ("DIQ_C.xpt", "<html>Page not found</html>", "DIQ_C.xpt"),
        (MORTALITY, f"{200300:<14}10{'':<26}190190\n", "has 1 of the 2 people of 2003-2004"),
    ],
)
def test_a_wrong_file_is_refused(tmp_path, name, text, message):
    write_cycle(tmp_path, "2003-2004", [{}, {}])
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=message):
        harmonise(tmp_path)


def test_a_wrong_folder_is_refused(tmp_path):
    with pytest.raises(InputError, match="Cannot read the NHANES folder"):
        harmonise(tmp_path / "absent")
    with pytest.raises(InputError, match="none of the NHANES demographics files"):
        harmonise(tmp_path)
    write_cycle(tmp_path, "2003-2004", [{}])
    with pytest.raises(InputError, match=r"lacks these files of NHANES 2003-2010.*BMX_C.*DEMO_F"):
        reference_population(tmp_path)
    (tmp_path / "DEMO_D.csv").write_bytes((tmp_path / "DEMO_C.csv").read_bytes())
    with pytest.raises(InputError, match="hold the same people"):
        harmonise(tmp_path)
