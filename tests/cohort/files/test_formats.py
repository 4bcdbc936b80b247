"""The same data give the same values in every format."""

import gzip
import struct
import subprocess
from datetime import date, datetime
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import polars as pl
import pyreadstat
import pytest
import xlsxwriter
import xlwt

from cohortrisk.cohort import values
from cohortrisk.cohort.files import ROW, read_table, statistical, table_from_frame
from cohortrisk.config.files import FileOptions
from cohortrisk.errors import InputError
from tests.conftest import absent

PARSERS = {
    "id": values.identifier,
    "chol": values.number,
    "note": values.text,
    "born": values.date,
    "seen": values.date,
    "sex": values.sex,
    "smoker": values.flag,
}
EXPECTED = {
    "id": ["7", "8", "100000"],
    "chol": [5.2, 0, None],
    "note": ["a", None, "b"],
    "born": [date(1950, 3, 4), None, date(1969, 12, 31)],
    "seen": [date(2001, 2, 3), date(1955, 6, 7), None],
    "sex": ["male", "female", "male"],
    "smoker": [1, 0, None],
}
NATIVE = EXPECTED | {
    "id": [7.0, 8.0, 1e5],
    "chol": [5.2, 0.0, None],
    "seen": [datetime(2001, 2, 3, 0, 30), datetime(1955, 6, 7, 23, 30), None],
    "smoker": [True, False, None],
}


def parsed(table, names=PARSERS):
    read = {name: PARSERS[name](values.column(table, name, name)) for name in names}
    assert not table.frame.select(pl.any_horizontal(one.bad for one in read.values()).any()).collect().item()
    return table.frame.select(**{n: one.value for n, one in read.items()}).collect().to_dict(as_series=False)


@pytest.fixture(scope="module")
def folder(program, tmp_path_factory):
    folder = tmp_path_factory.mktemp("formats")
    if subprocess.run(
        [program("Rscript"), "-e", "library(haven)"], capture_output=True, check=False
    ).returncode:
        absent("needs the R package haven")
    subprocess.run([program("Rscript"), Path(__file__).with_name("formats.R")], cwd=folder, check=True)
    (folder / "a.xpt.gz").write_bytes(gzip.compress((folder / "a.xpt").read_bytes()))
    return folder


FILES = "a.dta old.dta a.sav a.zsav a.xpt eight.xpt a.xpt.gz a.sas7bdat a.rds ascii.rds haven.rds a.rda a.csv"


@pytest.mark.parametrize("name", [*FILES.split(), "semicolons.csv"])
def test_files_written_by_r(folder, name):
    table = read_table(folder / name)
    assert parsed(table) == EXPECTED
    assert not any(note.doubt for note in table.notes)


def test_write_table(folder):
    assert parsed(read_table(folder / "spaces.txt"), ["id", "sex"]) == {n: EXPECTED[n] for n in ("id", "sex")}


@pytest.mark.parametrize("cells", [7, 14, 21])
@pytest.mark.parametrize("name", ["a.dta", "a.sav", "a.xpt", "a.sas7bdat"])
def test_chunks_change_nothing(folder, monkeypatch, name, cells):
    whole = read_table(folder / name).frame.collect()
    monkeypatch.setattr(statistical, "CHUNK_CELLS", cells)
    assert read_table(folder / name).frame.collect().equals(whole)


@pytest.mark.parametrize("name", ["a.dta", "a.sav", "haven.rds"])
def test_a_condition_may_use_the_code_or_its_label(folder, name):
    table = read_table(folder / name)
    tests = [
        values.condition(table, sql, "where").value.alias(sql)
        for sql in ("sex = 2", "sex = 'male'", "sex = '2'")
    ]
    assert table.frame.select(tests).collect().rows() == [(True,) * 3, (False,) * 3, (True,) * 3]
    assert table.descriptions["sex"] == "Sex at birth"
    with pytest.raises(InputError, match="says that 1 is male, but .* labels it 'Female'"):
        values.sex(values.column(table, "sex", "people.sex"), ["1"], ["2"])


def test_only_some_columns(folder):
    assert read_table(folder / "a.xpt", only=["CHOL", "absent"]).columns == ["chol"]


def test_a_workspace_with_several_data_frames(folder):
    with pytest.raises(InputError, match="2 data frames: 'cohort', 'second'.*member:"):
        read_table(folder / "two.RData")
    with pytest.raises(InputError, match="holds no data frames"):
        read_table(folder / "vector.rds")
    table = read_table(folder / "two.RData", FileOptions(member="second"))
    found = table.frame.select(values.column(table, name, name).raw for name in table.columns).collect()
    assert found.rows() == [(1, 7, "Zürich", date(2001, 2, 3)), (2, 14, None, date(2001, 8, 3))]
    assert {note.check for note in table.notes} == {"unread_column", "time_zone_assumed"}
    assert table.duration_units == {"gap": "weeks"}


@pytest.mark.parametrize("name", ["a.dta", "a.sav", "a.xpt", "a.sas7bdat", "a.rds"])
def test_a_file_that_was_cut_off_is_refused(folder, tmp_path, name):
    content = (folder / name).read_bytes()
    (tmp_path / name).write_bytes(content[: len(content) * 2 // 3 + 1])
    with pytest.raises(InputError, match=name):
        read_table(tmp_path / name)


def test_any_time_zone_gives_the_dates_that_r_shows(folder):
    table = read_table(folder / "zones.rds")
    shown = pl.read_csv(folder / "zones.csv", try_parse_dates=True)
    assert table.sample.drop(ROW).cast(pl.Date).to_dict(as_series=False) == shown.to_dict(as_series=False)
    assert "'X1' has the time zone 'GMT+2', whose hours were counted west" in table.notes[0].message
    assert any("unknown time zone 'PST', so UTC" in note.message for note in table.notes)


def test_midnights_with_no_zone_keep_their_dates_on_both_sides_of_the_date_line(folder):
    found = read_table(folder / "midnights.rds").sample.drop(ROW).cast(pl.Date)
    assert found.rows() == [(date(2011, 1, 15),) * 2, (date(2011, 7, 15),) * 2]


@pytest.mark.parametrize("name", ["long.sas7bdat", "long.xpt"])
@pytest.mark.parametrize("dot", ["", "."])
def test_a_catalog_labels_numbers_and_text(folder, monkeypatch, name, dot):
    """Only SAS writes catalogs, so the library's reading of one is replaced."""
    formats = {f"SEXF{dot}": {1.0: "Female", 2.0: "Male", "A": "Refused"}, f"$ARM{dot}": {"p  ": "Placebo"}}
    monkeypatch.setattr(
        pyreadstat, "read_sas7bcat", lambda *_, **__: ({}, SimpleNamespace(value_labels=formats))
    )
    table = read_table(folder / name, FileOptions(catalog="formats.sas7bcat"))
    assert table.labels == {"sex": {1: "Female", 2: "Male"}, "arm": {"p": "Placebo"}}
    assert (parsed(table, ["sex"])["sex"][:2], table.notes) == (["male", "female"], [])
    (note,) = read_table(folder / "a.sas7bdat", FileOptions(catalog="formats.sas7bcat")).notes
    assert (note.check, note.doubt) == ("catalog_unused", True)


def test_a_catalog_written_by_sas(shared):
    folder = shared / "faults/meaning/sas-catalog-ignored"
    options = FileOptions(catalog=str(folder / "test_formats_linux.sas7bcat"))
    table = read_table(folder / "test_data_linux.sas7bdat", options)
    cells = values.column(table, "SEXA", "people.sex")
    assert table.sample.select(values.sex(cells).value).to_series().to_list() == ["male", "female", "male"]
    with pytest.raises(InputError, match="labels it 'Male'"):
        values.sex(cells, ["2"], ["1"])


def test_a_sas_header_that_counts_too_few_rows_is_doubted(folder, tmp_path):
    content = (folder / "long.sas7bdat").read_bytes()
    (tmp_path / "a.sas7bdat").write_bytes(content.replace(struct.pack("<q", 300), struct.pack("<q", 44), 1))
    (note,) = read_table(tmp_path / "a.sas7bdat").notes
    assert (note.check, note.count, note.doubt) == ("row_count_differs", 256, True)


def test_a_transport_file_that_lost_whole_records_or_has_two_data_sets(folder, tmp_path):
    content = (folder / "long.xpt").read_bytes()
    for changed, message in [
        (content[:-800], "middle of a row"),
        (content + content[240:], "several data sets"),
    ]:
        (tmp_path / "a.xpt").write_bytes(changed)
        with pytest.raises(InputError, match=message):
            read_table(tmp_path / "a.xpt")


def test_stata_periods_and_single_precision(tmp_path):
    day = pd.to_datetime(["1959-07-01"])
    frame = pd.DataFrame(
        {unit: day for unit in ("tm", "tq", "th", "tc")} | {"tw": pd.to_datetime(["2001-01-15"])}
    )
    frame.assign(x=pd.Series([5.2], dtype="float32")).to_stata(
        tmp_path / "a.dta", convert_dates={unit: unit for unit in frame}, write_index=False
    )
    table = read_table(tmp_path / "a.dta")
    found = table.frame.select(values.column(table, name, name).raw for name in table.columns).collect()
    assert found.row(0) == (*[date(1959, 7, 1)] * 4, date(2001, 1, 15), 5.2)


def test_a_transport_file_in_a_western_code_page(tmp_path):
    pyreadstat.write_xport(pd.DataFrame({"site": ["Zxrich"]}), path := tmp_path / "a.xpt")
    path.write_bytes(path.read_bytes().replace(b"Zxrich", b"Z\xfcrich"))
    table = read_table(path)
    assert (table.sample["site"].item(), table.notes[0].check) == ("Zürich", "encoding_assumed")


def test_parquet_and_frames(tmp_path):
    frame = pl.DataFrame(NATIVE).with_columns(
        pl.col("sex").cast(pl.Categorical), pl.col("chol").cast(pl.Float32)
    )
    frame.write_parquet(tmp_path / "no extension")
    mixed = pd.DataFrame(NATIVE | {"chol": [5.2, "0", None]}).astype({"sex": "category"}).set_index("id")
    for table in (read_table(tmp_path / "no extension"), *(table_from_frame(f, "f") for f in (frame, mixed))):
        assert parsed(table) == EXPECTED
        assert table.sample[ROW].to_list() == [1, 2, 3]


def workbook(path, sheets, **options):
    with xlsxwriter.Workbook(path, {"default_date_format": "dd/mm/yyyy", **options}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for index, row in enumerate(rows):
                for position, cell in enumerate(row):
                    if isinstance(cell, tuple):
                        sheet.write_formula(index, position, cell[0], None, cell[1])
                    else:
                        sheet.write(index, position, cell)
    return path


GRID = [list(NATIVE), *zip(*NATIVE.values(), strict=True)]


@pytest.mark.parametrize("date_1904", [False, True])
def test_a_sheet_with_a_title_a_margin_and_notes(tmp_path, date_1904):
    rows = [[], ["Our study"], *([None, *row] for row in [*GRID[:2], [], *GRID[2:], ["Checked in 2020"]])]
    path = workbook(tmp_path / "a.xlsx", {"Read me": [["Hello"]], "Data": rows}, date_1904=date_1904)
    table = read_table(path)
    assert parsed(table) == EXPECTED
    assert table.sample[ROW].to_list() == [4, 6, 7]
    assert {note.check for note in table.notes} == {"other_sheet", "title_row", "blank_row", "note_row"}


@pytest.mark.parametrize(("date_1904", "serial"), [(False, 18326), (True, 16864)])
def test_unformatted_serial_dates_follow_the_workbooks_system(tmp_path, date_1904, serial):
    path = workbook(tmp_path / "a.xlsx", {"a": [["id", "born"], [1, serial]]}, date_1904=date_1904)
    assert parsed(read_table(path), ["born"]) == {"born": [date(1950, 3, 4)]}


def test_several_sheets_need_a_choice(tmp_path):
    path = workbook(tmp_path / "a.xlsx", {"Old": GRID[:2], "New": GRID})
    with pytest.raises(InputError, match="2 sheets: 'Old', 'New'. Choose one, as in sheet:"):
        read_table(path)
    with pytest.raises(InputError, match="Did you mean 'New'"):
        read_table(path, FileOptions(sheet="Neww"))
    assert [parsed(read_table(path, FileOptions(sheet=sheet))) for sheet in (2, "new")] == [EXPECTED] * 2


def test_cells_keep_their_digits_and_errors_are_not_taken_for_missing(tmp_path):
    cells = [0.1234567890123456, ("=1/0", "#DIV/0!"), ("=NA()", "#N/A"), 1e-12]
    table = read_table(workbook(tmp_path / "a.xlsx", {"a": [["id", "x"], *enumerate(cells)]}))
    read = values.number(values.column(table, "x", "x"))
    found = table.frame.select(value=read.value, bad=read.bad).collect().rows()
    assert found == [(0.1234567890123456, False), (None, True), (None, False), (1e-12, False)]


def test_the_framingham_files_hold_the_same_values(shared):
    folder = shared / "data" / "framingham"
    reference = pl.read_csv(folder / "frmgham2.csv", infer_schema_length=None).drop("educ").cast(pl.Float64)
    for name, options in {"frmgham.sas7bdat": None, "framingham.xlsx": FileOptions(sheet=1)}.items():
        table = read_table(folder / name, options)
        read = {n: values.number(values.column(table, n, n)).value for n in reference.columns}
        assert (
            table.frame.select(**read)
            .collect()
            .sort("RANDID", "TIME")
            .equals(reference.sort("RANDID", "TIME"))
        )


@pytest.mark.parametrize(("date_1904", "serial"), [(False, 36925), (True, 35463)])
def test_an_xls_workbook(tmp_path, date_1904, serial):
    book = xlwt.Workbook()
    book.dates_1904 = date_1904
    sheet, dated = book.add_sheet("Données"), xlwt.easyxf(num_format_str="DD/MM/YYYY")
    for row, cells in enumerate([["Title"], [], list(NATIVE), *zip(*NATIVE.values(), strict=True)]):
        for place, cell in enumerate(cells):
            sheet.write(row, place, cell, dated if isinstance(cell, date) else xlwt.Style.default_style)
    sheet.write(2, len(NATIVE), "serial")
    sheet.write(3, len(NATIVE), serial)
    book.save(tmp_path / "a.xls")
    table = read_table(tmp_path / "a.xls")
    assert parsed(table) == EXPECTED
    read = values.date(values.column(table, "serial", "serial"))
    assert table.frame.select(read.value).collect().item(0, 0) == date(2001, 2, 3)


def test_an_opendocument_workbook(tmp_path):
    pd.DataFrame(NATIVE).to_excel(tmp_path / "a.ods", index=False, startrow=2, startcol=1)
    assert parsed(read_table(tmp_path / "a.ods")) == EXPECTED


def test_an_spss_file_that_would_crash_its_reader_is_refused(tmp_path):
    path, frame = tmp_path / "a.sav", pd.DataFrame({"id": [1], "sex": [1], "t": ["a" * 16]})
    pyreadstat.write_sav(frame, path, variable_value_labels={"sex": {1: "m", 2: "f"}})
    content = bytearray(path.read_bytes())
    content[355] = 236  # the value labels now belong to a variable that does not exist
    path.write_bytes(content)
    with pytest.raises(InputError, match=r"Cannot read a\.sav as an SPSS file"):
        read_table(path)
