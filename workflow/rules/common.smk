# The plan: which jobs the config calls for, and each one's inputs and resources.
#
# A given config replaces the demo's. `cohortrisk run` and jobs on a cluster find the plan already written.

import os
import shlex
import sys
from pathlib import Path

from cohortrisk.analyses import ANALYSES
from cohortrisk.errors import InputError
from cohortrisk.pipeline.jobs import load_plan
from cohortrisk.pipeline.workspace import Workspace

PLANNED = config.get("planned") == 1
OUT = Workspace(Path(str(config.get("out", "results"))))
WORK = Path(".") if PLANNED else OUT.folder

if workflow.is_main_process and not PLANNED:
    from cohortrisk.pipeline.snakefile import prepare_run

    try:
        RUN = prepare_run(workflow, config, OUT.out)
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr, flush=True)
        os._exit(2)

PLAN = load_plan(WORK / OUT.plan.name)
JOBS = {job.address: job for job in PLAN}
PUBLISHED = WORK / PLAN[-1].path
PYTHON = f"{shlex.quote(sys.executable)} -P"


def needs(role):
    """The input function for the folders of the earlier jobs that have this role."""
    return lambda wildcards: [WORK / path for path in JOBS[wildcards.job].inputs[role]]


def cores(wildcards):
    return JOBS[wildcards.job].threads


def memory(wildcards, attempt):
    return JOBS[wildcards.job].mem_mb * attempt


def minutes(wildcards, attempt):
    return JOBS[wildcards.job].minutes * attempt
