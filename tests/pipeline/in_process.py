"""`cohortrisk run` in this process, with a plain loop in Snakemake's place. It spares starting each job."""

import sys
from contextlib import ExitStack
from pathlib import Path

import pytest

from cohortrisk.cli.run import run
from cohortrisk.pipeline.run_job import run_job
from tests.pipeline.stubs.sitecustomize import STUBS


def schedule(prepared, engine, cores, flags, verbose):
    """Like Snakemake, it takes a folder that exists for done."""
    for job in prepared.jobs:
        if not prepared.folder_of(job).exists() and run_job(prepared.folder_of(job)):
            return 1
    return 0


def run_here(patch, config, out, documents=True):
    """Without `documents`, stubs stand for the figures and the page, and for the Word and Excel files."""
    patch.setattr("cohortrisk.pipeline.launch.run_snakemake", schedule)
    for module in ("engine", "launch"):
        patch.setattr(f"cohortrisk.pipeline.{module}.Engine", ExitStack)
    if not documents:
        for rule, step in STUBS.items():
            patch.setattr(f"cohortrisk.pipeline.steps.{rule}.{rule}", step)
        patch.setattr("cohortrisk.pipeline.steps.page.render_page", lambda document, _: document.title)
    run([str(config)], Path(out))


if __name__ == "__main__":
    run_here(pytest.MonkeyPatch(), *sys.argv[1:], documents=False)
