"""The few lines that end a run in the terminal."""

import csv
from collections.abc import Iterator
from pathlib import Path

from cohortrisk.pipeline.prepare import Run
from cohortrisk.pipeline.publish import EDITED


def summary(run: Run) -> Iterator[str]:
    out = run.workspace.out
    if any(row["level"] == "doubt" for row in _rows(out, "checks")):
        yield from _doubts(run)
    flow = [row for row in _rows(out, "flow") if row["analysis"] == "cohort" and row["remaining"]]
    people = f": {int(flow[-1]['remaining']):,} people" if flow else ""
    yield run.config.cohort_name() + people
    for row in _rows(out, "validation"):
        if (row["group"], row["metric"]) == ("all", "auc") and row["model"] != "age_sex":
            value = f"{float(row['estimate']):.3f}" if row["estimate"] else f"not estimated ({row['note']})"
            apparent = " (apparent)" if row["note"].startswith("Apparent") else ""
            yield f"  {row['validation']}: {row['model']}, AUC {value}{apparent}"
    for row in _rows(out, "cautions"):
        if row["kind"] == "fit_failed":
            yield f"  {row['name']}: {row['message']}"
    cautions, checks = (len(_rows(out, table)) for table in ("cautions", "checks"))
    yield f"Cautions: {cautions}. Data checks: {checks}. Both are in the report."
    if (out / EDITED).is_dir():
        yield f"Results that you had edited are kept in {out / EDITED}"
    yield f"Report: {out / 'report.html'}"


def _doubts(run: Run) -> Iterator[str]:
    # These load Polars, which a run that has nothing to do and no doubt can go without.
    from cohortrisk.doubts import doubts_in
    from cohortrisk.report.suppression.messages import MASK
    from cohortrisk.steps.handover import read_tables
    from cohortrisk.terminal import wrapped

    tables = read_tables(run.workspace.folder / job.path for job in run.jobs if job.rule == "tables")
    doubts, accept = doubts_in(tables["checks"]), run.config.accept
    if all(doubt.accepted_by(accept) for doubt in doubts):
        yield "Doubts, all accepted by the config"
    else:
        yield "Doubts: the config may not mean what you meant. `cohortrisk check` shows example rows."
    for doubt in sorted(doubts, key=lambda doubt: doubt.accepted_by(accept)):
        count = MASK if doubt.count is None else f"{doubt.count:,}"
        verdict = "Accepted by the config." if doubt.accepted_by(accept) else doubt.message
        yield wrapped(f"{doubt.name}: {count}. {verdict}", 2, 4)
    yield ""


def _rows(out: Path, table: str) -> list[dict[str, str]]:
    path = out / "tables" / f"{table}.csv"
    if not path.exists():
        return []
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))
