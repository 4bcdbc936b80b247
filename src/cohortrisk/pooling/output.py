"""Writing a pool's tables, figures and report, and publishing them as a run's are."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from cohortrisk.errors import InputError
from cohortrisk.pipeline.csv_files import write_csv
from cohortrisk.pipeline.fingerprints import checksum, code_hash, versions
from cohortrisk.pipeline.publish import DOCUMENTS, FORMAT_VERSION, PROVENANCE, publish, refuse_to_overwrite
from cohortrisk.pipeline.workspace import Workspace
from cohortrisk.pooling.combine import Pool
from cohortrisk.pooling.provenance import POOL
from cohortrisk.report.document import Document
from cohortrisk.report.drawing import save_chart
from cohortrisk.report.page import render_page
from cohortrisk.report.word import write_word
from cohortrisk.report.workbook import write_workbook
from cohortrisk.results import published


def write(pool: Pool, document: Document, out: Path) -> None:
    """It replaces an earlier pool's files, and no others. One that was edited is kept under edited/."""
    workspace = Workspace(out.absolute())
    _refuse_results_of_a_run(pool, workspace)
    refuse_to_overwrite(DOCUMENTS, workspace)
    with workspace.lock():
        workspace.clear_dead_scratch()
        with workspace.private_scratch() as staged:
            _write_files(pool, document, staged)
            files = (path for path in staged.rglob("*") if path.is_file())
            outputs = {path.relative_to(staged).as_posix(): str(checksum(path)) for path in files}
            publish(staged, outputs, _provenance(pool), workspace)


def _refuse_results_of_a_run(pool: Pool, workspace: Workspace) -> None:
    out, is_run = workspace.out, workspace.plan.exists()
    for results in pool.studies:
        if out.resolve() in (results.folder.resolve(), (results.folder / "tables").resolve()):
            raise InputError(f"--out {out} is among the results that are pooled. Choose another folder.")
    with suppress(OSError, ValueError, AttributeError):  # Then it is not ours, and will not be replaced.
        record = json.loads((out / PROVENANCE).read_text(encoding="utf-8"))
        is_run |= record.get("tool") == "cohortrisk" and record.get("command") != POOL
    if is_run:
        raise InputError(
            f"--out {out} holds the results of a run, which would be lost. Choose another folder."
        )


def _write_files(pool: Pool, document: Document, folder: Path) -> None:
    for name in ("tables", "figures"):
        (folder / name).mkdir()
    for name, frame in published(pool.tables).items():
        write_csv(frame, folder / "tables" / f"{name}.csv")
    svg, png = (
        {figure.name: folder / "figures" / f"{figure.name}.{suffix}" for figure in document.figures}
        for suffix in ("svg", "png")
    )
    for figure in document.figures:
        save_chart(figure.chart, document.label, svg[figure.name], png[figure.name])
    (folder / "report.html").write_text(render_page(document, svg), encoding="utf-8")
    write_word(document, png, folder / "report.docx")
    write_workbook(document, folder / "tables.xlsx")


def _provenance(pool: Pool) -> dict[str, Any]:
    """Files are named without their folders, which may say more than a shared result should."""
    return {
        "tool": "cohortrisk",
        "format_version": FORMAT_VERSION,
        "command": POOL,
        "versions": versions(),
        "source_sha256": code_hash(),
        "same": dict(pool.same),
        "inputs": [
            {"study": results.study, "file": name, "bytes": path.stat().st_size, "sha256": checksum(path)}
            for results in pool.studies
            for name, path in results.files.items()
        ],
    }
