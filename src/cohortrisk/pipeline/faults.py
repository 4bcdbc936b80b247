"""Why a job failed, left as a record for the process that started the run."""

from dataclasses import asdict, dataclass
from typing import Literal

from cohortrisk.pipeline.sealed import read_sealed, write_sealed
from cohortrisk.pipeline.workspace import Workspace


@dataclass(frozen=True)
class Fault:
    kind: Literal["mistake", "damage", "disk_full", "crash"]
    """A user's mistake, damage to the workspace, a full disk, or anything else."""
    job: str
    message: str


def record_fault(fault: Fault, workspace: Workspace) -> None:
    write_sealed(workspace.faults / f"{fault.job.replace('/', '-')}.json", asdict(fault))


def recorded_faults(workspace: Workspace) -> list[Fault]:
    records = map(read_sealed, sorted(workspace.faults.glob("*.json")))
    return [Fault(**record) for record in records if record]
