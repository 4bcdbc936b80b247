"""The analysis of docs/extending.md, added to a copy of the package by the edits that the page lists."""

import os
import re
import shutil
import subprocess
import sys

import polars as pl

from cohortrisk.pipeline.shipped import PACKAGE
from tests.pipeline.runs import write_study

USER = """
import sys, pytest, cohortrisk
from cohortrisk.cli.check import check
from tests.pipeline.in_process import run_here

config, out = sys.argv[1:]
check(config)
run_here(pytest.MonkeyPatch(), config, out)
print(cohortrisk.tally(cohortrisk.read_cohort(config)[0], outcome="mi").tables["tallies"].rows())
"""


def test_one_folder_reaches_the_planner_check_the_api_suppression_and_the_report(root, tmp_path):
    page, package = (root / "docs/extending.md").read_text(), tmp_path / "site/cohortrisk"
    shutil.copytree(PACKAGE, package)
    (package / "analyses/tally").mkdir()
    (package / "analyses/tally/__init__.py").touch()
    for name, code in re.findall(r"(?s)```python\n# (\S+)\n(.*?)```", page):
        (package / name).write_text(code)
    listed, field = (re.search(f"`({start}.*?)`", page)[1] for start in (r"Analysis\(", "tallies: "))
    for name, before, added in (
        ("analyses/__init__.py", '    Analysis("population"', f"    {listed}\n"),
        ("config/root.py", "    report: Report", f"    {field}\n"),
        ("config/root.py", "_WARNINGS =", "from cohortrisk.analyses.tally.config import Tally\n"),
    ):
        (package / name).write_text((package / name).read_text().replace(before, added + before, 1))

    rows = [f"{k},{'FM'[k % 2]},50,0,120,{int(k < 4 or (k % 2 and k < 30))},5" for k in range(60)]
    (tmp_path / "exams.csv").write_text("\n".join(["id,sex,age,year,sbp,mi,end", *rows]))
    config = write_study(tmp_path, tallies={"t": {"outcome": "mi"}}, report={"min_count": 5})
    environment = os.environ | {"PYTHONPATH": str(package.parent)}
    line = [sys.executable, "-c", USER, config, tmp_path / "out"]
    printed = subprocess.check_output(line, cwd=root, env=environment, text=True)
    assert "tallies.t: 60 people aged 50 to 50 at baseline, with 17 events of mi" in printed
    assert "[('tally', 'female', 30, 2, None), ('tally', 'male', 30, 15, None)]" in printed
    assert pl.read_csv(tmp_path / "out/tables/tallies.csv")["events"].to_list() == [None, None]
    report = (tmp_path / "out/report.html").read_text()
    assert all(words in report for words in ("t: Women", "counted by sex", "Tally: t", "The baseline was"))
