"""On the path of a test's jobs, this plants stubs for the figures and the documents.

Tests of locks, kills and targets need neither, and they are half of a small run's time.
"""

import sys
from types import ModuleType


def stub(name):
    def step(task):
        if not task.settings.get("shard"):
            with task.publishing(task.settings.get("file", name)) as path:
                path.write_text(task.address)

    return step


STUBS = {"figures": stub("figures/stub.svg"), "office": stub("report.docx")}


def page(task):
    stub("report.html")(task)
    with task.writing("summary.txt") as path:
        path.write_text("A stub")


if __name__ == "sitecustomize":
    for rule, step in (STUBS | {"page": page}).items():
        module = sys.modules[f"cohortrisk.pipeline.steps.{rule}"] = ModuleType(rule)
        setattr(module, rule, step)
