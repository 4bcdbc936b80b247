"""What the workflow's rules run.

python -m cohortrisk.pipeline job WORKSPACE/RULE/ADDRESS
python -m cohortrisk.pipeline result FILE
"""

import gc
import os
import sys
from pathlib import Path

from cohortrisk.errors import suggest
from cohortrisk.pipeline.workers.handing import hand_to_worker


def do_job(output: Path) -> int:
    if (status := hand_to_worker(output)) is not None:
        return status
    from cohortrisk.pipeline.run_job import run_job

    return run_job(output)


def check_result(path: Path) -> int:
    """Which results a config makes is known only once it has run, so a target may turn out to be none."""
    if path.is_file():
        return 0
    beside = sorted(other.name for other in path.parent.glob(f"*{path.suffix}"))
    print(f"Error: this config makes no {path}. {suggest(path.name, beside)}", file=sys.stderr)
    return 2


if __name__ == "__main__":
    gc.set_threshold(100_000)  # Imports make many objects and no garbage.
    action = {"job": do_job, "result": check_result}[sys.argv[1]]
    status = action(Path(sys.argv[2]).absolute())
    sys.stdout.flush()
    sys.stderr.flush()
    os._exit(status)  # Everything is written; tearing down the libraries takes a tenth of a second.
