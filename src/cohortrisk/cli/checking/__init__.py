"""What `cohortrisk check` says of a cohort: what was understood, what is in doubt, and what can be run.

Each part sees the cohort one partition at a time, through `add`, and then gives its lines.
"""

from cohortrisk.cli.checking.outline import checked

__all__ = ["checked"]
