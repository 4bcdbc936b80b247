"""Merged ranges and stray cells, in each format of workbook."""

import struct
import zipfile

import pytest
import xlsxwriter
import xlwt
from odf import opendocument, table, text

from cohortrisk.cohort.files import ROW, read_table
from cohortrisk.config.files import FileOptions
from cohortrisk.errors import InputError

# A sheet is {(row, column): value} and a list of merged (top, bottom, left, right), counted from 0.


def write_xlsx(path, sheets):
    with xlsxwriter.Workbook(path) as book:
        for name, (cells, merged) in sheets.items():
            sheet = book.add_worksheet(name)
            for top, bottom, left, right in merged:
                sheet.merge_range(top, left, bottom, right, "", book.add_format())
            for (row, column), value in cells.items():
                sheet.write(row, column, value, book.add_format({"bold": True}))


def write_xls(path, sheets):
    book = xlwt.Workbook()
    for name, (cells, merged) in sheets.items():
        sheet = book.add_sheet(name, cell_overwrite_ok=True)
        for ends in merged:
            sheet.merge(*ends)
        for (row, column), value in cells.items():
            sheet.write(row, column, value)
    book.save(path)


def write_ods(path, sheets):
    book = opendocument.OpenDocumentSpreadsheet()
    for name, (cells, merged) in sheets.items():
        book.spreadsheet.addElement(sheet := table.Table(name=name))
        spans = {(top, left): (bottom - top + 1, right - left + 1) for top, bottom, left, right in merged}
        last_row = last_column = -1
        for (row, column), value in sorted(cells.items()):
            if row > last_row + 1:
                sheet.addElement(gap := table.TableRow(numberrowsrepeated=row - last_row - 1))
                gap.addElement(table.TableCell())
            if row > last_row:
                sheet.addElement(line := table.TableRow())
                last_column = -1
            if column > last_column + 1:
                line.addElement(table.CoveredTableCell(numbercolumnsrepeated=column - last_column - 1))
            height, width = spans.get((row, column), (1, 1))
            cell = table.TableCell(valuetype="string", numberrowsspanned=height, numbercolumnsspanned=width)
            cell.addElement(text.P(text=str(value)))
            line.addElement(cell)
            last_row, last_column = row, column
    book.save(path)


def write_xlsb(path, sheets):
    """The few records of MS-XLSB that make a workbook. No library writes the format."""

    def record(kind, content=b""):
        start = [kind] if kind < 128 else [kind % 128 + 128, kind // 128]
        return bytes([*start, len(content)]) + content

    def wide(words):
        return struct.pack("<I", len(words)) + words.encode("utf-16-le")

    with zipfile.ZipFile(path, "w") as archive:
        book, links = b"", ""
        for number, (name, (cells, merged)) in enumerate(sheets.items(), start=1):
            book += record(156, struct.pack("<2I", 0, number) + wide(f"rId{number}") + wide(name))
            links += f'<Relationship Id="rId{number}" Target="worksheets/sheet{number}.bin"/>'
            rows, columns = zip(*cells, strict=True)
            content = (
                record(129) + record(148, struct.pack("<4I", 0, max(rows), 0, max(columns))) + record(145)
            )
            for row in sorted(set(rows)):
                content += record(0, struct.pack("<I13x", row))
                for column in sorted(column for at, column in cells if at == row):
                    content += record(6, struct.pack("<2I", column, 0) + wide(str(cells[row, column])))
            content += record(146) + record(177, struct.pack("<I", len(merged)))
            content += b"".join(record(176, struct.pack("<4I", *ends)) for ends in merged) + record(178)
            archive.writestr(f"xl/worksheets/sheet{number}.bin", content + record(130))
        archive.writestr("xl/workbook.bin", record(143) + book + record(144) + record(157) + record(132))
        archive.writestr("xl/_rels/workbook.bin.rels", f"<Relationships>{links}</Relationships>")


WRITERS = {"xlsx": write_xlsx, "xls": write_xls, "ods": write_ods, "xlsb": write_xlsb}


def cells_of(rows, margin=0):
    return {
        (row, column + margin): value
        for row, values in enumerate(rows)
        for column, value in enumerate(values)
        if value is not None
    }


@pytest.fixture
def read(tmp_path):
    def run(kind, sheets, **options):
        WRITERS[kind](tmp_path / f"a.{kind}", sheets)
        return read_table(tmp_path / f"a.{kind}", FileOptions(**options))

    return run


@pytest.mark.parametrize("kind", WRITERS)
def test_a_merged_value_holds_in_every_cell_of_the_data(read, kind):
    rows = [
        ["Clinic visits"],
        ["id", "ward", "Pressure"],
        [None, None, "sbp", "dbp"],
        [1, "east", 120, 80],
        [None, None, 125, 85],
        ["Second wave"],
        [2, "west", 0],
        [3, None, 140, 90],
        [None, None, 150],
    ]
    title, header, heading = [(0, 0, 2, 5)], [(1, 2, 2, 2), (1, 2, 3, 3), (1, 1, 4, 5)], [(5, 5, 2, 5)]
    data = [(3, 4, 2, 2), (3, 4, 3, 3), (6, 8, 3, 3), (6, 6, 4, 5), (7, 8, 2, 2)]
    sheets = {
        "About": (cells_of([["Hello"]]), [(0, 5, 0, 0)]),
        "Données": (cells_of(rows, 2), title + header + heading + data),
    }
    found = read(kind, sheets)
    assert found.columns == ["id", "ward", "sbp", "dbp"]
    assert found.sample.rows() == [
        (4, 1, "east", 120, 80),
        (5, 1, "east", 125, 85),
        (7, 2, "west", 0, 0),
        (8, 3, "west", 140, 90),
        (9, 3, "west", 150, None),
    ]
    assert {note.check: note.count for note in found.notes if not note.doubt} == {
        "other_sheet": 1,
        "title_row": 2,
        "note_row": 1,
        "merged_cell": 6,
    }
    assert found.notes[-1].message.endswith("(the first is C5).")


def test_a_record_that_is_two_rows_high_is_one_row(read):
    cells = cells_of([["id", "age"], [1, 50], [], [2, 60]])
    merged = [(top, top + 1, column, column) for top in (1, 3) for column in (0, 1)]
    assert read("xlsx", {"a": (cells, merged)}).sample.rows() == [(2, 1, 50), (4, 2, 60)]


@pytest.mark.parametrize("kind", WRITERS)
def test_a_value_hidden_by_a_merge_is_doubted(read, kind):
    found = read(kind, {"a": (cells_of([["id", "age"], [1, 50], [2, 60], [3, 50]]), [(1, 3, 1, 1)])})
    assert found.sample["age"].to_list() == [50, 50, 50]
    assert [(note.check, note.count) for note in found.notes if note.doubt] == [
        ("merged_cell_hides_value", 1)
    ]


def test_merges_are_found_in_an_xls_file_of_many_sectors(read):
    rows = [["id", "arm"], *([number, None if number % 2 else "a"] for number in range(3000))]
    merged = [(top, top + 1, 1, 1) for top in range(1, 3000, 2)]
    assert read("xls", {"a": (cells_of(rows), merged)}).sample["arm"].to_list() == ["a"] * 3000


TABLE = cells_of([["id", "age"], [1, 50], [2, 60]])


@pytest.mark.parametrize("kind", ["xlsx", "ods", "xlsb"])
@pytest.mark.parametrize(
    ("strays", "address"), [([(899_999, 701)], "ZZ900000"), ([(1, 16_383), (9_999, 0)], "XFD2")]
)
def test_a_stray_cell_is_named(read, kind, strays, address):
    with pytest.raises(InputError, match=f"a.{kind}, sheet 'Data': cell {address} lies far outside"):
        read(kind, {"About": ({(0, 0): "Hello"}, []), "Data": (TABLE | dict.fromkeys(strays, "x"), [])})


def test_a_far_cell_does_no_harm_on_another_sheet_or_with_a_format_alone(read):
    sheets = {"Old": (TABLE | {(999_999, 9_999): "x"}, []), "New": (TABLE | {(999_999, 9_999): None}, [])}
    assert read("xlsx", sheets, sheet="New").sample[ROW].to_list() == [2, 3]
    with pytest.raises(InputError, match="2 sheets: 'Old', 'New'"):
        read("xlsx", sheets)
