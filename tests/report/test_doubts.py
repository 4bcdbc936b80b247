import docx
import openpyxl
import pytest

from cohortrisk.config.root import Config
from cohortrisk.disclosure import suppress
from cohortrisk.messages import Sensitive, say
from cohortrisk.report.outline import outline
from cohortrisk.report.page import render_page
from cohortrisk.report.word import write_word
from cohortrisk.report.workbook import write_workbook
from cohortrisk.results import table
from cohortrisk.results.checks import check_row
from tests.pipeline.runs import CONFIG

CHECKS = [
    check_row("no_sex", "people", 20, "People with no sex were left out."),
    check_row("gap", "exams", 1200, "Rows with a gap.", doubt=True),
    check_row("stray_code", "=mi", 3, say("Cells <b>of 9</b>, in ", Sensitive("2"), " people."), doubt=True),
]
STANDING = "stray_code.=mi: 3. Cells <b>of 9</b>, in 2 people."
ACCEPTED = "gap.exams: 1,200. Rows with a gap. Accepted by the config."


def report(checks, accept=("gap",)):
    return outline(Config.model_validate(CONFIG | {"accept": list(accept)}), {"checks": checks}, {})


def paragraphs(document):
    return [f"{item.lead} {item.words}".strip() for item in document.sections[0].paragraphs()]


@pytest.fixture(scope="module")
def document():
    return report(table("checks", CHECKS))


def test_doubts_open_the_report_with_those_that_stand_first(document):
    assert [part.name for part in document.sections[:2]] == ["doubts", "findings"]
    opening, *doubts = paragraphs(document)
    assert "may not mean" in opening
    assert doubts == [STANDING, ACCEPTED]
    opening, *_ = paragraphs(report(table("checks", CHECKS), ["gap.exams", "stray_code"]))
    assert "the config accepts them" in opening


def test_a_report_with_no_doubt_opens_with_its_findings():
    document = report(table("checks", CHECKS[:1]))
    assert (document.sections[0].name, document.alert) == ("findings", None)


def test_the_table_of_checks_gives_each_level(document):
    (checks,) = (one for one in document.tables if one.name == "checks")
    assert [(row.label, row.cells[-1].text) for row in checks.lines] == [
        ("exams", "Accepted doubt"),
        ("=mi", "Doubt"),
        ("people", "Note"),
    ]


def test_the_page_word_and_the_workbook_all_open_with_the_doubts(document, tmp_path):
    page = render_page(document, {})
    assert page.index("Cells &lt;b&gt;of 9") < page.index('<section id="findings">')
    write_word(document, {}, tmp_path / "report.docx")
    texts = [paragraph.text for paragraph in docx.Document(tmp_path / "report.docx").paragraphs]
    assert [texts[1], *texts[3:6]] == ["Doubts", STANDING, ACCEPTED, "Findings"]
    write_workbook(document, tmp_path / "tables.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "tables.xlsx").worksheets[0]
    assert [sheet[cell].value for cell in ("A5", "B6", "B7", "A9")] == [
        "Doubts",
        STANDING,
        ACCEPTED,
        "Table 1",
    ]


def test_a_small_count_is_hidden_in_a_doubt_and_in_its_message():
    hidden = suppress({"checks": table("checks", CHECKS)}, 5)["checks"]
    assert paragraphs(report(hidden))[1:] == ["stray_code.=mi: *. Cells <b>of 9</b>, in * people.", ACCEPTED]


def test_a_runs_summary_opens_with_its_doubts():
    def lines(checks, accept):
        return report(checks, accept).summary

    checks = table("checks", CHECKS)
    heading, *rest = lines(checks, ["gap"])
    assert heading.startswith("Doubts: the config may not mean")
    assert rest[:4] == [f"  {STANDING}", "  gap.exams: 1,200. Accepted by the config.", "", "Cohort analysis"]
    assert lines(suppress({"checks": checks}, 5)["checks"], ["gap", "stray_code.=mi"])[:3] == [
        "Doubts, all accepted by the config",
        "  gap.exams: 1,200. Accepted by the config.",
        "  stray_code.=mi: *. Accepted by the config.",
    ]
    assert lines(checks[:1], [])[0] == "Cohort analysis"
