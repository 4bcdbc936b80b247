"""Three people in three files, small enough to check by eye, and a way to vary them."""

import pytest
from polars.testing import assert_frame_equal

from cohortrisk.cohort.read import read_cohort
from cohortrisk.config.root import load_config
from cohortrisk.errors import InputError

FILES = {
    "people.csv": "id,sex,age\n1,F,50\n2,M,60\n10,F,45\n",
    "exams.csv": "id,year,sbp,chol\n1,0,120,200\n1,2,130,210\n2,0,140,250\n2,4,150,\n10,0,110,180\n",
    "events.csv": "id,year,event\n1,5,mi\n2,7,death\n",
    "config.yaml": """\
time: {unit: years, cutoff: 10}
people: {file: people.csv, id: id, sex: sex, age: age}
exams:
  file: exams.csv
  time: year
  measures:
    sbp: sbp
    total_cholesterol: {column: chol, unit: mg/dL}
outcomes:
  mi: {file: events.csv, time: year, where: event = 'mi'}
  death: {file: events.csv, time: year, where: event = 'death'}
""",
}


class Study:
    def __init__(self, folder):
        self.folder, self.config = folder, folder / "config.yaml"
        self.write(**{name.partition(".")[0]: text for name, text in FILES.items()})

    def path(self, stem):
        return self.config if stem == "config" else self.folder / f"{stem}.csv"

    def write(self, **texts):
        for stem, text in texts.items():
            self.path(stem).write_text(text, encoding="utf-8")
        return self

    def edit(self, stem, old, new):
        text = self.path(stem).read_text(encoding="utf-8")
        assert old in text
        return self.write(**{stem: text.replace(old, new)})

    def add(self, stem, lines):
        return self.write(**{stem: f"{self.path(stem).read_text(encoding='utf-8')}{lines}\n"})

    def section(self, name, text):
        """Replace one of the config's sections."""
        lines, inside = [], False
        for line in self.config.read_text().splitlines():
            inside = line.startswith(f"{name}:") or (inside and line.startswith(" "))
            lines += [] if inside else [line]
        return self.write(config="\n".join([*lines, f"{name}: {text}" if text else ""]) + "\n")

    def measure(self, line):
        return self.edit("config", "outcomes:", f"    {line}\noutcomes:")

    def read(self):
        return read_cohort(load_config(self.config))

    def cohort(self):
        return self.read()[0]

    def checks(self):
        return counts(self.read()[1])

    def doubts(self):
        return doubts(self.read()[1])

    def error(self):
        with pytest.raises(InputError) as raised:
            self.read()
        return str(raised.value).replace(f"{self.folder}/", "")


def counts(tables):
    return {(check, subject): count for check, subject, count, *_ in tables["checks"].rows()}


def doubts(tables):
    return counts({"checks": tables["checks"].filter(level="doubt")})


def assert_same(cohort, other, exact=False):
    for name in ("people", "exams", "events"):
        ours, theirs = getattr(cohort, name), getattr(other, name)
        assert_frame_equal(ours, theirs, check_exact=exact, rel_tol=0, abs_tol=1e-9, check_column_order=False)
    assert cohort.outcomes == other.outcomes
    assert cohort.cutoff == pytest.approx(other.cutoff)
