"""A job: one run of one rule. This is all that the Snakefile needs, so it imports next to nothing."""

from dataclasses import asdict, dataclass
from functools import cached_property
from pathlib import Path

from cohortrisk.pipeline.job_folder import DamageError
from cohortrisk.pipeline.sealed import digest, read_sealed, write_sealed


@dataclass(frozen=True, eq=False)
class Job:
    rule: str
    spec: str
    """JSON: the job's slice of the config, its inputs, and hashes of the code and the raw files.
    It is all that the job is told, so nothing that it depends on can change without changing the address."""
    inputs: dict[str, list[str]]
    """The paths of the jobs that it needs, by the name of the rule's input. Any that are not in the spec
    only spare it some work: it makes the same folder without them."""
    title: str
    threads: int
    mem_mb: int
    minutes: int

    @cached_property
    def address(self) -> str:
        return address_of(self.rule, self.spec)

    @property
    def path(self) -> str:
        """The output folder within the workspace."""
        return f"{self.rule}/{self.address}"


def address_of(rule: str, spec: str) -> str:
    return digest(rule + spec)[:16]


def save_plan(jobs: list[Job], path: Path) -> None:
    write_sealed(path, [asdict(job) for job in jobs])


def load_plan(path: Path) -> list[Job]:
    if (jobs := read_sealed(path)) is None:
        raise DamageError(f"{path} is missing or damaged.")
    return [Job(**job) for job in jobs]
