"""What was odd in the data, and what the run was made from."""

from collections.abc import Mapping
from pathlib import PurePath
from typing import Any

from cohortrisk.doubts import Doubt
from cohortrisk.report.cells import Row, count
from cohortrisk.report.document import Column, Item, Section, Table, line
from cohortrisk.report.study import Study
from cohortrisk.results.checks import DOUBT


def checks_section(study: Study) -> Section:
    lines = [
        line(_subject(study, row["subject"]), count(row, "count"), row["message"], _level(study, row))
        for row in sorted(study.rows("checks"), key=lambda row: row["level"] != DOUBT)
    ]
    columns = [Column("Count"), Column("What was found, and what was done", prose=True), Column("Level")]
    table = Table("checks", "Oddities in the data", "Subject", columns, lines)
    return Section(
        "checks", "Data checks", [table if lines else Item("The checks found nothing odd in the data.")]
    )


def _level(study: Study, row: Row) -> str:
    if row["level"] != DOUBT:
        return "Note"
    doubt = Doubt(row["check"], row["subject"], row["count"], row["message"])
    return "Accepted doubt" if doubt.accepted_by(study.config.accept) else "Doubt"


def _subject(study: Study, name: str) -> str:
    """An outcome and a measure may share a name, such as diabetes, which then stands for either."""
    outcome, measure = name in study.config.outcomes, name in study.config.measures()
    return name if outcome == measure else study.outcome(name) if outcome else study.measure(name)


def software_section(provenance: Mapping[str, Any]) -> Section:
    """Files are named without their folders, which may say more than a report should."""
    versions = ", ".join(f"{name} {version}" for name, version in provenance["versions"].items())
    lines = [
        line(PurePath(one["file"]).name, count(one, "bytes"), one["sha256"][:16])
        for one in provenance["inputs"]
    ]
    columns = [Column("Bytes"), Column("SHA-256, first 16 digits", prose=True)]
    blocks: list[Item | Table] = [
        Item(
            f"Made with {versions}. provenance.json has the whole config, and tables/ has every number "
            "unrounded."
        ),
        Table("inputs", "Input files", "File", columns, lines, supplementary=True),
    ]
    return Section("software", "Software and inputs", blocks)
