"""Starting a run's workers, and stopping them."""

import os
import socket
import subprocess
import sys
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from math import ceil
from pathlib import Path
from tempfile import TemporaryDirectory

from cohortrisk.pipeline.jobs import Job
from cohortrisk.pipeline.workers.handing import SOCKET

_ONE_THREAD = {f"{name}_THREADS": "1" for name in ("OMP_NUM", "OPENBLAS_NUM", "MKL_NUM", "VECLIB_MAXIMUM")}
"""For BLAS, as Snakemake sets for a job of one core."""
_ARENAS = ceil((os.cpu_count() or 1) / 2)
_REUSED_MEMORY = {
    "MALLOC_MMAP_THRESHOLD_": str(2**25),
    "MALLOC_TRIM_THRESHOLD_": str(2**28),
    "_RJEM_MALLOC_CONF": f"dirty_decay_ms:2000,oversize_threshold:0,narenas:{_ARENAS}",
}
"""Fresh memory from the system is slow. These let NumPy (through glibc) and Polars (through jemalloc) reuse
more of what they have freed."""


@dataclass(frozen=True)
class Workers:
    environment: Mapping[str, str] = field(default_factory=dict)
    """What tells a job's command where they are."""
    keep_open: Sequence[int] = ()
    """File descriptors. The workers end when no process has them open, however the run ends."""


def useful_workers(jobs: Sequence[Job], cores: int) -> int:
    """As many as the widest stage of these jobs can keep busy."""
    stages: dict[str, int] = {}
    for job in jobs:
        before = [stages.get(path, 0) for paths in job.inputs.values() for path in paths]
        stages[job.path] = 1 + max(before, default=0)
    return min(cores, max(Counter(stages.values()).values(), default=0))


@contextmanager
def started_workers(count: int, environment: Mapping[str, str]) -> Iterator[Workers]:
    with ExitStack() as stack:
        try:
            workers = _start(count, environment, stack) if count else Workers()
        except OSError:  # Sockets are forbidden, say, or the temporary folder's path is too long for one.
            workers = Workers()
        yield workers


def _start(count: int, environment: Mapping[str, str], stack: ExitStack) -> Workers:
    path = Path(stack.enter_context(TemporaryDirectory(prefix="cohortrisk-")), "workers")
    # Only the workers keep the socket open, so that if they have all died no job waits for them.
    with socket.socket(socket.AF_UNIX) as listener:
        listener.bind(str(path))
        listener.listen(socket.SOMAXCONN)
        theirs, ours = os.pipe()
        stack.callback(os.close, theirs)
        stack.callback(os.close, ours)
        for _ in range(count):
            worker = subprocess.Popen(
                [sys.executable, "-P", "-m", "cohortrisk.pipeline.workers.serving", str(listener.fileno())],
                stdin=theirs,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                env={**_REUSED_MEMORY, **environment, **_ONE_THREAD},
                pass_fds=[listener.fileno()],
            )
            stack.enter_context(worker)
            stack.callback(worker.kill)
    return Workers({SOCKET: str(path)}, [ours])
