"""Whether Snakemake may send jobs to a cluster. While it reads a Snakefile, only its flags tell."""

import os
from collections.abc import Iterable

_FLAGS = ("--profile", "--workflow-profile", "--executor", "-e")


def on_cluster(flags: Iterable[str]) -> bool:
    return "SNAKEMAKE_PROFILE" in os.environ or any(flag.startswith(_FLAGS) for flag in flags)
