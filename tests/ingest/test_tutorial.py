"""The tutorial's files are written and its commands are run. '...' stands for any lines of output."""

import re
import shlex
from pathlib import Path

import polars as pl
import pytest

from cohortrisk.cohort.cohort import follow_up
from cohortrisk.cohort.read import read_cohort
from cohortrisk.config.root import load_config

PAGE = (Path(__file__).parents[2] / "docs/tutorial.md").read_text(encoding="utf-8")
STEPS, *SHAPES = PAGE.split("\n### ")


def follow(text, folder, printed):
    for name, content in re.findall(r"^`(\S+)`\n```\w+\n(.*?)^```", text, re.M | re.S):
        (folder / name).write_text(content)
    commands = re.findall(r"^\$ cohortrisk (.*?)(?: > \S+)?\n((?:[^$`].*\n|\n)*)", text, re.M)
    assert len(commands) == text.count("\n$ ") > 0
    for line, shown in commands:
        pattern = re.escape(shown).replace(re.escape("...\n"), r"(?:.*\n)*?")
        output = printed(*shlex.split(line), status=2 if shown.startswith("Error:") else 0)
        assert re.match(pattern, output), output


def test_from_files_to_a_report(tmp_path, monkeypatch, printed):
    monkeypatch.chdir(tmp_path)
    follow(STEPS, tmp_path, printed)
    assert "My cohort" in (tmp_path / "results/report.html").read_text(encoding="utf-8")
    assert pl.read_csv(tmp_path / "results/tables/rates.csv")["events"].sum() > 0


@pytest.mark.parametrize("text", SHAPES, ids=lambda text: text.partition("\n")[0])
def test_each_shape_holds_the_same_people(text, tmp_path, monkeypatch, printed):
    monkeypatch.chdir(tmp_path)
    follow(text, tmp_path, printed)
    cohort, _ = read_cohort(load_config(*tmp_path.glob("*.yaml")))
    people, death = cohort.people, follow_up(cohort, "death")
    assert people["sex"].to_list() == ["female", "male", "female"]
    assert (people["entry"] - people["birth"]).to_list() == pytest.approx([50, 60, 45], abs=0.003)
    assert (death["stop"] - people["entry"]).to_list() == pytest.approx([10, 7, 10], abs=0.003)
    assert follow_up(cohort, "mi")["event"].is_not_null().to_list() == [True, False, False]
    if "sbp" in cohort.exams.columns:
        assert cohort.exams["sbp"].to_list() == [120, 130, 140, 150, 110]
