"""Holding the workflow's rules against the plan."""

from collections.abc import Sequence
from typing import Any

from cohortrisk.errors import InputError
from cohortrisk.pipeline.faults import Fault, record_fault
from cohortrisk.pipeline.jobs import Job
from cohortrisk.pipeline.workspace import Workspace


def check_rules(workflow: Any, plan: Sequence[Job], workspace: Workspace) -> None:
    """Every job needs its rule, with an input for each of its roles. This matters to whoever adds one."""
    inputs = {rule.name: set(rule.input.keys()) for rule in workflow.rules}
    for job in plan:
        if inputs.get(job.rule) != set(job.inputs):
            roles = ", ".join(job.inputs) or "none"
            message = f"workflow/rules/ needs a rule '{job.rule}' with exactly these inputs: {roles}."
            record_fault(Fault("mistake", job.path, message), workspace)
            raise InputError(message)
