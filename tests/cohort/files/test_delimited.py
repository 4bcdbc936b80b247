"""Text files as people save them give the rows of the clean file."""

import bz2
import csv
import gzip
import io
import lzma
import zipfile
from dataclasses import replace

import pyarrow
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cohortrisk import limits
from cohortrisk.cohort.files import ROW, lines, open_table, read_table
from cohortrisk.config.files import FileOptions
from cohortrisk.errors import InputError

CLEAN = "id,site,sbp\n1,Zürich,120\n2,Bern,\n3,Köln,140.5\n"
ROWS = [("1", "Zürich", "120"), ("2", "Bern", None), ("3", "Köln", "140.5")]


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "my données [1].csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(path, FileOptions(**options))

    return read


def rows(table):
    return table.frame.drop(ROW).collect().rows()


def numbers(table):
    return table.frame.collect()[ROW].to_list()


def checks(table):
    return {note.check: note.count for note in table.notes}


def zipped(**members):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()


SAME = {
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")},
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no_last_newline": CLEAN.rstrip(),
    **{f"delimiter_{ord(mark)}": CLEAN.replace(",", mark) for mark in ";\t|"},
    "quoted": '"id","site","sbp"\n"1","Zürich","120"\n2,"Bern",\n3, "Köln",140.5\n',
    "gzip": gzip.compress(CLEAN.encode()),
    "bzip2": bz2.compress(CLEAN.encode()),
    "xz": lzma.compress(CLEAN.encode()),
    "zstd": pyarrow.compress(CLEAN.encode(), "zstd", asbytes=True),
    "zip": zipped(**{"a.csv": CLEAN, "__MACOSX/._a.csv": "x"}),
}


@pytest.mark.parametrize("name", SAME)
def test_same_rows_and_nothing_to_note(read, name):
    table = read(SAME[name])
    assert (table.columns, rows(table), numbers(table)) == (["id", "site", "sbp"], ROWS, [2, 3, 4])
    assert not table.notes


@pytest.mark.parametrize(
    ("content", "expected", "noted"),
    [
        (CLEAN.encode("cp1252"), [2, 3, 4], {"encoding_assumed": 1}),
        (CLEAN.encode().replace("ö".encode(), b"\xf6"), [2, 3, 4], {"encoding_assumed": 1}),
        ("Study 7, wave 2\nExported:,2024-01-01\n\n" + CLEAN, [5, 6, 7], {"title_row": 2}),
        (
            "Study,,\n,,\n" + CLEAN + ",,\nSource: us,,\n",
            [4, 5, 6],
            {"title_row": 1, "blank_row": 1, "note_row": 1},
        ),
        ("sep=;\n" + CLEAN.replace(",", ";"), [3, 4, 5], {"title_row": 1}),
        (CLEAN + "\n\n", [2, 3, 4], {"blank_row": 2}),
        (CLEAN + "\x1a", [2, 3, 4], {"blank_row": 1}),
        (CLEAN + 'Total,,260.5\n* a 5" cuff, left arm\n', [2, 3, 4], {"note_row": 2}),
        (CLEAN.replace("\n2", "\n , ,\n\n2"), [2, 5, 6], {"blank_row": 2}),
        (CLEAN.replace("\n2", "\nid,site,sbp\n2"), [2, 4, 5], {"repeated_header": 1}),
        (CLEAN.replace("\n2", "\n# moved\n2"), [2, 4, 5], {"note_row": 1}),
        (CLEAN.replace("Bern,", "Bern"), [2, 3, 4], {"short_row": 1, "short_row_assumed": 1}),
        (CLEAN.replace("120", "120,,"), [2, 3, 4], {}),
    ],
)
def test_what_is_skipped_is_counted_and_rows_keep_their_numbers(read, content, expected, noted):
    table = read(content)
    assert (rows(table), numbers(table), checks(table)) == (ROWS, expected, noted)


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (CLEAN.encode("cp850"), {"encoding": "cp850"}),
        (CLEAN.replace(",", "~"), {"delimiter": "~"}),
        ("a,b,c\n" + CLEAN, {"header_row": 2}),
        (CLEAN.replace("sbp\n", "sbp\n,,mmHg\n"), {"skip_rows": 2}),
        (CLEAN.partition("\n")[2], {"column_names": ["id", "site", "sbp"]}),
        (zipped(a="x", b=CLEAN), {"member": "b"}),
        ("1Zürich  120\n\n2Bern\n3Köln  140.5\r\n", {"layout": {"id": 1, "site": [2, 7], "sbp": "8-12"}}),
    ],
)
def test_keys_settle_what_the_file_does_not(read, content, options):
    table = read(content, **options)
    assert (table.columns, rows(table)) == (["id", "site", "sbp"], ROWS)


def test_r_row_names_and_spaces(read):
    table = read('"id" "site" "sbp"\n"1" 7 "La Paz" 120\n"2" 8   "Bern" NA\n')
    assert table.frame.select("id", "site", "sbp").collect().rows() == [
        ("7", "La Paz", "120"),
        ("8", "Bern", "NA"),
    ]


def test_a_sparse_last_row_of_data_is_kept(read):
    assert rows(read(CLEAN + "4,,\n"))[-1] == ("4", None, None)
    assert len(rows(read("event,id,a,b\nmi,1,2,3\nstroke,2,2,3\nheart failure,3,,\n"))) == 3
    assert rows(read("id,a,b,c\nP 1,1,2,3\nP 2,1,2,3\nP 3,,2,\n"))[-1] == ("P 3", None, "2", None)


def test_quoted_cells_and_padding_come_back_as_written(read):
    table = read('a,b\n"q\nz",y\n1, x \n2,5" cuff\n3,"a,""b"""\n')
    assert rows(table) == [("q\nz", "y"), ("1", " x "), ("2", '5" cuff'), ("3", 'a,"b"')]
    assert numbers(table) == [2, 4, 5, 6]


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (CLEAN.replace("120", "120,5"), {}, "row 2: 4 cells, but the header has 3"),
        (CLEAN.replace("120", "120,5").replace("Bern,", "Bern"), {}, "row 2: 4 cells"),
        (CLEAN.replace("Zürich,", ""), {}, "row 2: 2 cells.*shifted.*short_rows: pad"),
        ("id,a,b\n1,2,3\n4,5", {}, "row 3: 2 cells.*cut off"),
        (CLEAN.replace("Bern", '"Bern'), {}, "row 3: a quote"),
        ("1,2,3\n4,5,6\n", {}, "column_names"),
        (" \n\n", {}, "is empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\x01", {}, "is not text"),
        ("<!DOCTYPE html><html>", {}, "web page"),
        (CLEAN.encode("cp1252"), {"encoding": "utf-8"}, "is not utf-8 text"),
        (gzip.compress(CLEAN.encode())[:-9], {}, "compressed file"),
        (b"PAR1\x15 and no more", {}, "as Parquet"),
        (zipped(a=CLEAN, b=CLEAN), {}, 'member: "a"'),
        (CLEAN, {"sheet": "1"}, "has no 'sheet'"),
        (CLEAN, {"header_row": 9}, "row 9 is blank or absent"),
        (CLEAN, {"layout": {"id": [40, 45]}}, "layout.id starts at position 40"),
    ],
)
def test_refusals(read, content, options, message):
    with pytest.raises(InputError, match=message):
        read(content, **options)


def test_a_missing_file_or_a_folder(tmp_path):
    with pytest.raises(InputError, match="No such file"):
        read_table(tmp_path / "absent.csv")
    with pytest.raises(InputError, match="is a folder"):
        read_table(tmp_path)


def test_too_many_columns(read):
    with pytest.raises(InputError, match="over 50,000 columns"):
        read(",".join(f"c{i}" for i in range(limits.COLUMNS + 1)))


@pytest.mark.parametrize(
    "pack",
    [
        gzip.compress,
        lambda content: gzip.compress(gzip.compress(content)),
        lambda content: zipped(a=content),
        lambda content: zipped(**{"xl/workbook.xml": content}),
    ],
)
def test_expansion_is_limited(read, monkeypatch, pack):
    monkeypatch.setattr(limits, "EXPANSION_FREE_BYTES", 1000)
    with pytest.raises(InputError, match="expands to over 500 times"):
        read(pack(b"0" * 3_000_000))


def test_columns_are_found_in_any_case_but_never_by_a_guess(read):
    table = read("Total Chol, AGE ,x,x,sbp,SBP,,_row,*,^s.*$\n" + ",".join("0123456789") + "\n")
    assert [table.find(name) for name in ("total_chol", "age", "sbp", "nothing")] == [
        "Total Chol",
        "AGE",
        "sbp",
        None,
    ]
    assert table.frame.select(table.columns).collect().row(0) == tuple("0123456789")
    for name, message in {
        "x": r"'x \[3\]' or 'x \[4\]'",
        "Sbp": "2 columns",
        "aeg_": "Choose from",
        "ages": "mean 'AGE'",
    }.items():
        with pytest.raises(InputError, match=f"exams.age: .*{message}"):
            table.column(name, "exams.age")


def test_a_clean_file_is_scanned_in_place_for_the_columns_asked(tmp_path):
    (path := tmp_path / "a.csv").write_text("A title\n" + CLEAN.replace("Bern", '"Bern, BE"') + "\n", "utf-8")
    plan = open_table(path, FileOptions(), tmp_path / "scratch").frame.select("sbp").explain()
    assert "PROJECT 1/3" in plan
    assert not [file for file in (tmp_path / "scratch").rglob("*") if file.is_file()]


CELL = st.one_of(
    st.integers(0, 999).map(str),
    st.sampled_from(["", "5,2", "1.5", "NA"]),
    st.text('aé ,;|\t"\n', max_size=6),
)


@settings(max_examples=100)
@given(
    body=st.integers(2, 5).flatmap(
        lambda n: st.lists(st.lists(CELL, min_size=n, max_size=n), min_size=2, max_size=12)
    ),
    delimiter=st.sampled_from(",;\t|"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    ending=st.sampled_from(["\n", "\r\n"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    title=st.sampled_from([[], [["Our cohort"], []]]),
    note=st.sampled_from([[], [[], ["Source: the clinic"]]]),
    blank=st.integers(0, 20),
    block=st.sampled_from([1, 40, 1 << 20]),
)
def test_what_pythons_csv_module_writes_is_read_back(
    tmp_path_factory, body, delimiter, encoding, ending, quoting, title, note, blank, block
):
    body = [[str(index), *cells] for index, cells in enumerate(body)]
    header = [f"v{index}" for index in range(len(body[0]))]
    path = tmp_path_factory.getbasetemp() / "property.csv"
    with path.open("w", encoding=encoding, newline="") as stream:
        writer = csv.writer(stream, delimiter=delimiter, lineterminator=ending, quoting=quoting)
        writer.writerows([*title, header, *body[:blank], *[[]] * (blank < len(body)), *body[blank:], *note])
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(lines, "BLOCK", block)
        table = read_table(path)
    assert table.columns == header
    assert [[cell or "" for cell in row] for row in rows(table)] == body


@settings(max_examples=100)
@given(st.text('1a,,;"\n\n\r #\0é', max_size=40))
def test_any_text_is_read_or_refused_with_a_message(tmp_path_factory, text):
    (path := tmp_path_factory.getbasetemp() / "any.csv").write_bytes(text.encode())
    try:
        found = numbers(read_table(path))
    except InputError as error:
        message = str(error)
    else:
        message = "any.csv" if found == sorted(set(found)) else "rows out of order"
    assert "any.csv" in message


PEOPLE = "id,age,sbp,hdl,dbp,remark\n1,50,120,40,80,a\n2,60,130,50,85,b\n3,70,140,60,90,c\n"


@pytest.mark.parametrize(
    ("content", "options", "doubts"),
    [
        (PEOPLE.replace("130,", ""), {}, ["short_row_assumed"]),
        (PEOPLE.replace("130,", ""), {"short_rows": "pad"}, []),
        (PEOPLE.replace("remark", "remark,"), {}, []),
        (PEOPLE.replace(",a\n", ',"a\n').replace(",c\n", ',c"\n'), {}, ["rows_in_quotes"]),
        (PEOPLE.replace(",a\n", ',"one,\ntwo"\n'), {}, []),
        (PEOPLE + "new 4,55,125,,,\n", {}, ["possible_data_row"]),
        (PEOPLE + "new 4,55,125,,,\n", {"skip_rows": 5}, []),
        (PEOPLE + "Mean,60,130,50,85,\nExported on,2020-01-01\n", {}, []),
    ],
)
def test_what_is_assumed_is_a_doubt_if_it_may_change_a_number(read, content, options, doubts):
    assert [note.check for note in read(content, **options).notes if note.doubt] == doubts


@pytest.mark.parametrize("count", [2, 10])
@pytest.mark.parametrize(
    "text",
    [
        PEOPLE,
        PEOPLE.rstrip(),
        PEOPLE + "\n\n",
        "\ufeff" + PEOPLE.replace("\n", "\r\n"),
        "Our cohort\n\n" + PEOPLE.replace("remark", '"a\nremark"'),
    ],
)
def test_the_sample_is_the_first_rows_of_the_frame(tmp_path, monkeypatch, text, count):
    monkeypatch.setattr("cohortrisk.cohort.files.table.SAMPLE_ROWS", count)
    (path := tmp_path / "people.csv").write_bytes(text.encode())
    table = open_table(path, FileOptions(), tmp_path)
    assert table.top
    assert table.sample.equals(table.frame.head(count).collect())
    assert replace(table, frame=table.frame.tail(1)).sample["id"].to_list() == ["3"]


def test_half_a_letter_at_the_end_of_a_block_is_not_utf8(read, monkeypatch):
    monkeypatch.setattr("cohortrisk.cohort.files.encodings._BLOCK", 4)
    assert [note.check for note in read(b"a,b\n1,x\xc3\n2,y\xa9\n").notes] == ["encoding_assumed"]
    assert [note.check for note in read(b"a,b\n1,x\xc3\xa9\n").notes] == []
