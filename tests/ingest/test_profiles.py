import polars as pl
import pytest

from cohortrisk.cohort.score_table import COMMAND_LINE, Request, map_inputs, read_profiles
from cohortrisk.errors import InputError

TABLE = "id,Sex,AGE,hdl,smoker,site\n007,F,55,48.50,yes,a\n8,male,50.5,NA,,b\n"


def profiles_of(file, required, optional=(), kinds=None, changes=None, **settings):
    request = Request(values=changes, wording=COMMAND_LINE, **settings)
    return read_profiles(file, map_inputs(request, required, list(optional), kinds or {}), request)


@pytest.fixture
def read(tmp_path):
    def run(text, *arguments, **options):
        (tmp_path / "people.csv").write_text(text)
        return profiles_of(tmp_path / "people.csv", *arguments, **options)

    return run


def test_the_table_is_typed_and_its_text_is_kept(read):
    profiles = read(TABLE, ["hdl", "site"], ["smoker", "bmi"])
    assert profiles.people.columns == ["sex", "age", "hdl", "site", "smoker"]
    assert profiles.people.rows() == [("female", 55, 48.5, "a", 1), ("male", 50.5, None, "b", None)]
    assert profiles.original.write_csv() == TABLE
    assert profiles.notes.to_list() == [None, None]


def test_an_assumption_fills_only_what_is_missing_and_is_noted(read):
    profiles = read(TABLE, ["smoker", "lvh"], assume=["smoker=no", "lvh = 0", "statin=0"])
    assert profiles.people.select("smoker", "lvh").rows() == [(1, 0), (0, 0)]
    assert profiles.notes.to_list() == ["lvh assumed 0", "smoker assumed no; lvh assumed 0"]


def test_values_on_the_command_line_are_in_the_columns_unit(read):
    options = {"units": ["hdl=mmol/L"], "assume": ["hdl=2"], "changes": ["hdl=1.5", "sex=M", "age=60"]}
    profiles = read(TABLE.replace("48.50", "1"), ["hdl"], **options)
    assert profiles.people["hdl"].to_list() == [38.67, 77.34]
    assert profiles.notes[1] == "hdl assumed 2 mmol/L"
    assert profiles.changes == {"hdl": 58.005, "sex": "male", "age": 60}


def test_a_frame_and_a_table_with_no_rows(read):
    frame = pl.DataFrame({"sex": ["M"], "age": [50], "smoker": [True], "ward": [3]})
    profiles = profiles_of(frame, ["smoker", "ward"], kinds={"ward": "category"})
    assert profiles.people.rows() == [("male", 50, 1, "3")]
    assert profiles.original is frame
    empty = read("sex,age,hdl\n", ["hdl", "lvh"], assume=["lvh=0"])
    assert (empty.people.shape, len(empty.notes)) == ((0, 4), 0)


def test_a_value_that_no_unit_explains_is_left_to_the_model(read):
    assert read("sex,age,hdl\nF,50,0\n", ["hdl"]).people["hdl"].item() == 0


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (
            TABLE.replace("48.50", "1.2"),
            {},
            "look like mmol/L, not mg/dL.*row 2: hdl is '1.2'.*--unit hdl=mmol/L",
        ),
        (TABLE, {"units": ["hdl=mmol/L"]}, "look like mg/dL, not mmol/L"),
        (TABLE, {"changes": ["hdl=1.2"]}, "--set hdl=1.2: the value looks like mmol/L"),
        (TABLE, {"units": ["hdl=g"]}, "--unit hdl=g: 'hdl' has no unit 'g'"),
        (TABLE, {"units": ["age=months"]}, "'age' has no units to choose from"),
        (TABLE, {"assume": ["hdl"]}, "write a name and a value, as in --assume lvh=0"),
        (TABLE, {"assume": ["hdll=40"]}, "no input 'hdll'. Did you mean 'hdl'"),
        (TABLE, {"assume": ["hdl=high"]}, "--assume hdl=high: the value is not a number"),
        (TABLE, {"assume": ["hdl=40", "hdl=50"]}, "gives hdl twice"),
        (TABLE, {"changes": ["sbp=120"]}, "the model has no input 'sbp'"),
        (
            TABLE.replace("hdl", "hdlc"),
            {},
            "no column 'hdl'.*closest is 'hdlc'.*--column hdl=hdlc.*--assume hdl=VALUE",
        ),
        (TABLE.replace(",F,55", ",2,old"), {}, "2 problems.*row 2: AGE is 'old'.*row 2: Sex is '2'.*M and F"),
    ],
)
def test_mistakes(read, text, options, message):
    with pytest.raises(InputError, match=f"(?s){message}"):
        read(text, ["hdl"], **options)
