"""Printing the summary that a run stored, so that a run with nothing to do loads no numerical library."""

from collections.abc import Iterator

from cohortrisk.pipeline.prepare import Run
from cohortrisk.pipeline.publish import EDITED
from cohortrisk.pipeline.task import SUMMARY


def summary(run: Run) -> Iterator[str]:
    out = run.workspace.out
    yield (run.folder_of(run.jobs[-1]) / SUMMARY).read_text(encoding="utf-8")
    if (out / EDITED).is_dir():
        yield f"Results that you had edited are kept in {out / EDITED}"
    yield f"Report: {out / 'report.html'}"
