"""A table of people to score: where its sex, age and measures are, and their values in the cohort's units."""

from cohortrisk.cohort.score_table.mapping import Input, map_inputs
from cohortrisk.cohort.score_table.reading import Profiles, read_profiles
from cohortrisk.cohort.score_table.request import Columns, Request, Settings
from cohortrisk.cohort.score_table.wording import COMMAND_LINE, PYTHON

__all__ = [
    "COMMAND_LINE",
    "PYTHON",
    "Columns",
    "Input",
    "Profiles",
    "Request",
    "Settings",
    "map_inputs",
    "read_profiles",
]
