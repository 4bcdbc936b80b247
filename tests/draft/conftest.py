import re
from pathlib import Path

import pytest
from polars import col

from cohortrisk.cli.init import init
from cohortrisk.cohort.cohort import follow_up, years_at_risk
from cohortrisk.cohort.read import read_cohort
from cohortrisk.config.root import load_config
from cohortrisk.doubts import doubts_in


class Drafted:
    """A draft in config.yaml, which a test may edit only where it has a FILL_IN."""

    def __init__(self, text):
        self.text = text
        Path("config.yaml").write_text(text, encoding="utf-8")

    @property
    def asked(self):
        """The key of each line that has a FILL_IN."""
        return re.findall(r"^ *(?=[^#\n]*FILL_IN)(\w+):", self.text, re.M)

    def offers(self, line):
        return f"#   {line}" in self.text

    def answer(self, **lines):
        """Replace every such line, by its key. `outcome` is that of an outcome with no name."""
        lines = {"FILL_IN" if key == "outcome" else key: line for key, line in lines.items()}
        assert sorted(self.asked) == sorted(lines), self.text
        edited = re.sub(
            r"^( *)(?=[^#\n]*FILL_IN)(\w+):.*",
            lambda found: "\n".join(found[1] + line for line in lines[found[2]].splitlines()),
            self.text,
            flags=re.M,
        )
        Path("config.yaml").write_text(edited, encoding="utf-8")
        self.config = load_config("config.yaml")
        self.cohort, tables = read_cohort(self.config)
        self.doubts = [
            doubt.name for doubt in doubts_in(tables["checks"]) if not doubt.accepted_by(self.config.accept)
        ]
        assert self.config.strict
        return self

    def pick(self, **lines):
        """As `answer`, with lines that are among the candidates."""
        for line in "\n".join(lines.values()).splitlines():
            assert self.offers(line), self.text
        return self.answer(**lines)

    def counts(self, outcome):
        """People, and the events and years of those at risk, from a config that raises no doubt."""
        assert not self.doubts
        seen = follow_up(self.cohort, outcome).filter(~col("prevalent"), ~col("unknown"))
        return self.cohort.people.height, seen["event"].count(), years_at_risk(self.cohort, outcome).sum()


@pytest.fixture
def draft(tmp_path, monkeypatch, capsys):
    """draft(path) or draft(name=frame) runs `init` on those files."""
    monkeypatch.chdir(tmp_path)

    def draft(*paths, option=None, **frames):
        for name, frame in frames.items():
            frame.write_csv(f"{name}.csv")
        init([*map(Path, paths), *(Path(f"{name}.csv") for name in frames)], option)
        return Drafted(capsys.readouterr().out)

    return draft
