"""`init --ask` and `--out`, and a FILL_IN that is left."""

import io
import os
import pty
import subprocess
import sys
from pathlib import Path

import pytest

from cohortrisk import read_cohort
from cohortrisk.cli.init import init
from cohortrisk.config.root import load_config
from cohortrisk.errors import InputError

ROWS = "id,sex,age,time,status\n1,1,50,24,1\n2,2,60,36,2\n3,2,55,48,1\n4,1,65,12,2\n5,2,45,60,1\n"
DATED = "sex,age,enrolled,died\nF,50,2001-01-01,\nM,60,2001-01-01,2003-01-01\nF,55,2001-01-01,\n"
CONFIG = "time: {unit: days}\npeople: {file: study.csv, sex: sex, age: age}\n"


@pytest.fixture(autouse=True)
def study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("study.csv").write_text(ROWS)


def test_the_questions_go_to_the_terminal_and_the_config_to_the_file():
    ours, theirs = pty.openpty()
    with Path("config.yaml").open("wb") as config:
        line = [sys.executable, "-m", "cohortrisk", "init", "--ask", "study.csv"]
        process = subprocess.Popen(line, stdin=theirs, stderr=theirs, stdout=config)
    os.close(theirs)
    screen = ""
    with process, os.fdopen(ours, "r+b", buffering=0) as terminal:
        for prompts, answer in enumerate(["fortnights", "months", "7", "1", "1"], 1):
            while screen.count("...' > ") < prompts:
                screen += terminal.read(4096).decode()
            terminal.write(f"{answer}\n".encode())
        assert process.wait(timeout=60) == 0
    assert "Question 2 of 3: people.sex" in screen
    assert "1) sex: {column: sex, male: 1, female: 2}  # 2 male, 3 female" in screen
    assert "but is 'fortnights'" in screen
    assert "Choose from 1 to 2" in screen
    assert "FILL_IN" not in Path("config.yaml").read_text()
    config = load_config("config.yaml")
    assert (config.time.unit, config.people.sex.male, config.outcomes["death"].status) == (
        "months",
        ["1"],
        "status = 2",
    )


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.fixture
def ask(monkeypatch):
    """ask(answer, ...) is the screen. The config is in config.yaml."""

    def ask(*answers):
        monkeypatch.setattr(sys, "stdin", Terminal("".join(f"{answer}\n" for answer in answers)))
        monkeypatch.setattr(sys, "stderr", screen := Terminal())
        init([Path("study.csv")], ask=True, out=Path("config.yaml"))
        return screen.getvalue()

    return ask


@pytest.mark.parametrize(
    ("wrong", "said"),
    [
        ('mi: {time: tme, status: "status = 2"}', "Did you mean 'time'"),
        ('mi: {time: time, status: "staus = 2"}', "staus"),
        ('mi: {status: "status = 2"}', "exactly one of 'time'"),
        ("mi: {time: time", "not valid YAML"),
        ("status", "Give a name and its keys"),
        ("1,3", "Choose one for each name"),
    ],
)
def test_a_wrong_answer_is_asked_again(ask, wrong, said):
    assert said in ask("2", "2", wrong, 'mi: {time: time, status: "status = 2"}')
    assert list(load_config("config.yaml").outcomes) == ["mi"]


def test_several_outcomes_at_once(ask):
    ask("unit: days", "1", "1, 4")
    outcomes = load_config("config.yaml").outcomes
    assert {name: one.status for name, one in outcomes.items()} == {
        "death": "status = 2",
        "status": "status = 1",
    }


def test_a_blank_in_a_candidate_is_asked_in_turn(ask):
    Path("study.csv").write_text(DATED)
    assert "'31/12' is not a date" in ask("31/12", "2", "2010-12-31")
    assert load_config("config.yaml").time.cutoff == "2010-12-31"
    assert "file: study.csv" in Path("config.yaml").read_text()


def test_nothing_is_written_if_the_input_ends(ask):
    with pytest.raises(InputError, match="no config was written"):
        ask("1")
    assert not Path("config.yaml").exists()


def test_asking_needs_a_terminal(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.StringIO("1\n1\n1\n"))
    with pytest.raises(InputError, match="--ask needs a terminal"):
        init([Path("study.csv")], ask=True)


def test_out_overwrites_nothing():
    with pytest.raises(InputError, match="already exists"):
        init([Path("study.csv")], out=Path("study.csv"))
    assert Path("study.csv").read_text() == ROWS


def test_a_leftover_fill_in_comes_before_any_other_error():
    init([Path("study.csv")], out=(path := Path("config.yaml")))
    lines = path.read_text().splitlines()
    path.write_text("\n".join([*lines, "no_such_key: 1"]))
    with pytest.raises(InputError) as error:
        load_config(path)
    numbers = [number for number, line in enumerate(lines, 1) if "FILL_IN" in line.partition("#")[0]]
    keys = ["time.unit", "people.sex.male", "outcomes.FILL_IN"]
    for number, key in zip(numbers, keys, strict=True):
        assert f"line {number}: {key}\n" in str(error.value)
    assert "no_such_key" not in str(error.value)


def test_a_fill_in_in_an_expression_or_a_mapping():
    people = {"file": "study.csv", "sex": "sex", "age": {"expr": "age + FILL_IN"}}
    with pytest.raises(InputError, match=r"still has FILL_IN.*\n *people\.age\.expr"):
        read_cohort({"people": people})


def test_fill_in_as_free_text_is_no_question():
    Path("config.yaml").write_text(
        f"title: FILL_IN\ndata_note: FILL_IN\n{CONFIG}"
        "exams: {measures: {score: {column: time, unit: FILL_IN, label: FILL_IN}}}\n"
        """outcomes: {death: {time: time, status: "status <> 'FILL_IN'", label: FILL_IN}}\n"""
    )
    assert load_config("config.yaml").title == "FILL_IN"
