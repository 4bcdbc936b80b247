"""Which convention leads the report, and the caution that the two part."""

import pytest

from cohortrisk.analyses.in_memory import outputs_of
from cohortrisk.analyses.rates.config import Rates
from cohortrisk.config.root import Config
from cohortrisk.report.outline import outline
from cohortrisk.results import stack
from tests.analyses.rates.simulations import commoner_in_men, one_exam, six_yearly, tables_of

CONFIG = {
    "time": {"unit": "years"},
    "people": {"file": "people.csv", "id": "id", "sex": "sex", "age": "age", "measures": {"x": "x"}},
    "outcomes": {"mi": {"time": "time", "status": "mi = 1"}},
}


@pytest.mark.parametrize(
    ("listed", "shown"),
    [
        (None, ["exact", "kahn"]),
        (["exact", "kahn"], ["exact", "kahn"]),
        (["kahn", "exact"], ["kahn", "exact"]),
        (["kahn"], ["kahn"]),
        (["exact"], ["exact"]),
    ],
)
def test_exact_rates_lead_unless_the_config_lists_kahn_first(listed, shown):
    rates = {"outcomes": ["mi"], "classify": {"x": {"measure": "x"}}}
    config = Config.model_validate(CONFIG | {"rates": rates | ({"conventions": listed} if listed else {})})
    tables = stack(one.tables for one in outputs_of(one_exam(1), *config.entries()))
    assert set(tables["rates"]["convention"]) == set(tables["rate_ratios"]["convention"]) == set(shown)
    assert tables["cautions"]["kind"].to_list() == ["conventions_differ"] * ("kahn" in shown)
    assert Rates.model_validate(config.rates.model_dump(mode="json")).reported == shown

    document = outline(config, tables, {})
    main = {table.name: table for table in document.tables if not table.supplementary}
    everyone = main[f"rates-{shown[0]}"].lines[1].cells
    crude = dict(zip(shown, everyone[2::3], strict=True))
    opening = " ".join(item.text for item in document.sections[0].paragraphs())
    assert f" was {crude[shown[0]]} for mi" in opening
    assert ("below the exact rates" in opening) == (shown[0] == "kahn")
    assert shown[0] in document.figures[-1].title.lower()

    _, unexposed, exposed, _ = (row.cells for row in main[f"ratios-mi-{shown[0]}"].lines)
    _, low, high = (number.value for number in exposed[4].numbers)
    assert (low < 0.25 < high) == (shown[0] == "exact")
    for convention, cell in zip(shown, unexposed[2::5], strict=True):
        assert (cell.numbers[0].value == pytest.approx(2000, rel=0.05)) == (convention == "exact")


def test_the_caution_covers_ratios_though_no_cell_has_twenty_events():
    tables = tables_of(one_exam(1, people=150))
    assert tables["rates"]["events"].max() < 20
    assert "Adjusted rate ratios differ" in tables["cautions"]["message"].item()


def test_with_six_yearly_exams_adjusted_ratios_are_true_and_kahns_crude_one_is_cautioned():
    tables = tables_of(six_yearly(1))
    assert tables["rate_ratios"].filter(category="1")["ratio"].to_list() == pytest.approx([3, 3], rel=0.02)
    crude = tables["standardised_rates"].filter(convention="kahn", classification="x", sex="all")[
        "crude_rate"
    ]
    assert crude[1] / crude[0] == pytest.approx(2.8, rel=0.02)
    assert "too near 1" in tables["cautions"]["message"].item()


def test_rare_events_and_short_periods_raise_no_caution():
    assert tables_of(commoner_in_men(1, 5000))["cautions"].is_empty()
