"""The Word file, the workbook and the figures, read back with other libraries than those that wrote them."""

from xml.etree import ElementTree

import docx
import matplotlib
import openpyxl
import pytest
from PIL import Image

from cohortrisk.report.charts import Axis, Panel, Plots, Series, Strip, line_style
from cohortrisk.report.drawing import save_chart
from cohortrisk.report.drawing.fonts import text_width, wrap
from cohortrisk.report.outline import outline
from tests.report.awkward import CATEGORIES, LABEL, TITLE


@pytest.fixture(scope="module")
def document(run):
    return outline(run.config, run.tables, {})


@pytest.fixture(scope="module")
def workbook(run):
    return openpyxl.load_workbook(run.out / "tables.xlsx")


def texts_of(svg):
    return [text.text for text in ElementTree.parse(svg).iter("{http://www.w3.org/2000/svg}text")]


def test_the_workbook_holds_the_unrounded_numbers(run, document, workbook):
    (table,) = (table for table in document.tables if table.name == "performance-chd")
    headings, _, first = workbook[table.number].iter_rows(min_row=4, max_row=6, values_only=True)
    (auc,) = (
        run.tables["validation"].filter(model="anderson1991.chd.sbp", group="all", metric="auc").to_dicts()
    )
    assert headings[3:6] == ("AUC\nEstimate", "AUC\nLower", "AUC\nUpper")
    assert first[3:6] == pytest.approx((auc["estimate"], auc["ci_low"], auc["ci_high"]), rel=1e-15)


def test_the_workbook_has_every_table_labelled_and_no_formula(document, workbook):
    assert {table.number for table in document.tables} <= set(workbook.sheetnames)
    assert {sheet["A2"].value for sheet in workbook} == {"Synthetic data"}
    cells = [cell for sheet in workbook for row in sheet.iter_rows() for cell in row]
    assert {cell.data_type for cell in cells} == {"n", "s"}
    assert {TITLE, *CATEGORIES} <= {cell.value.strip() for cell in cells if cell.data_type == "s"}


def test_word_has_the_same_cells_as_the_definition(run, document):
    word = docx.Document(run.out / "report.docx")
    assert word.paragraphs[0].text == TITLE
    assert word.sections[0].header.paragraphs[0].text == "Synthetic data"
    assert len(word.inline_shapes) == len(document.figures)
    for table, found in zip(
        sorted(document.tables, key=lambda t: t.supplementary), word.tables, strict=False
    ):
        for row, written in zip(table.lines[::-1], list(found.rows)[::-1], strict=False):
            wanted = [row.label + table.marks.get(row.note, "")]
            wanted += [cell.text + table.marks.get(cell.note, "") for cell in row.cells]
            assert [cell.text.split() for cell in written.cells[: len(wanted)]] == [t.split() for t in wanted]
    assert len(word.tables) == len(document.tables) + 1  # The run also lists its input files.


def test_each_figure_is_a_labelled_svg_and_a_300_dpi_png(run, document):
    kinds = {figure.name.split("-")[0] for figure in document.figures}
    assert kinds == {
        "flow",
        "rates",
        "coefficients",
        "fit",
        "calibration",
        "roc",
        "decisions",
        "subgroups",
        "risks",
        "association",
        "spline",
        "summaries",
    }
    for figure in document.figures:
        assert "Synthetic data" in texts_of(run.out / f"figures/{figure.name}.svg")
        with Image.open(run.out / f"figures/{figure.name}.png") as image:
            assert image.info["dpi"] == pytest.approx((300, 300), abs=0.01)
    assert {LABEL, *CATEGORIES} <= set(texts_of(run.out / "figures/rates-chd.svg"))


def test_a_point_is_drawn_at_its_ticks_whatever_the_users_matplotlib_settings(tmp_path):
    panel = Panel("", Axis("x", 0, 10), Axis("y", 0, 700), [Series([2, 8], [100, 600], line_style(0))])
    save_chart(Plots([Strip([panel])]), "", tmp_path / "a.svg", tmp_path / "a.png")
    with matplotlib.rc_context({"text.usetex": True, "savefig.bbox": "tight", "figure.facecolor": "red"}):
        save_chart(Plots([Strip([panel])]), "", tmp_path / "b.svg", tmp_path / "b.png")
    for suffix in ("svg", "png"):
        assert (tmp_path / f"a.{suffix}").read_bytes() == (tmp_path / f"b.{suffix}").read_bytes()
    elements = list(ElementTree.parse(tmp_path / "a.svg").iter())
    (path,) = (element.get("d").split() for element in elements if "#0072b2" in element.get("style", ""))
    ticks = {element.text: element for element in elements if element.tag.endswith("text")}
    assert [float(path[1]), float(path[4])] == pytest.approx([float(ticks[t].get("x")) for t in ("2", "8")])
    # A label's baseline is a third of its height below its tick.
    assert [float(path[2]), float(path[5])] == pytest.approx(
        [float(ticks[t].get("y")) - 2.6 for t in ("100", "600")], abs=0.1
    )


def test_wrapping_loses_no_character_and_overruns_no_line():
    lines = wrap(f"{TITLE} {LABEL}", 60, 7.5)
    assert "".join(lines).replace(" ", "") == f"{TITLE}{LABEL}".replace(" ", "")
    assert 50 < max(text_width(line, 7.5) for line in lines) <= 60
