"""The methods state each rule of follow-up that a config sets, and no other."""

import pytest

from cohortrisk.config.root import load_config
from cohortrisk.report.document import Item
from cohortrisk.report.sections.methods import methods_section
from cohortrisk.report.study import Study

RULES = [
    ("age: age", "age: age, entry: 0", ["had their own time of entry", "exam before entry could be"]),
    ("  time: year", "  time: year\n  stop: till", ["intervals of observation", "censored at the first gap"]),
    ("  time: year", "  time: year\n  visit: form", ["The records of one visit formed one exam"]),
    ("'death'}", "'death', on_entry_day: event}", ["on the day of entry were counted, at half a day"]),
    ("'mi'}", "'mi', on_entry_day: prevalent}", ["on the day of entry were left out"]),
]


@pytest.mark.parametrize(("old", "new", "stated"), RULES)
def test_a_key_adds_its_own_sentences(study, old, new, stated):
    study.edit("config", old, new).add("config", "rates: {}\nrefits: {r: {outcome: mi, terms: [age]}}")
    section = methods_section(Study(load_config(study.config), {}), {})
    text = " ".join(block.text for block in section.blocks if isinstance(block, Item))
    assert [words for _, _, every in RULES for words in every if words in text] == stated
