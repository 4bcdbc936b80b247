"""The layout of codebook.yaml."""

from functools import cache
from pathlib import Path

from cohortrisk.yaml_files import Section, parse_section, read_yaml

ID = "SEQN"
DEMOGRAPHICS = "demographics"
"""The component that lists a cycle's people."""


class Variable(Section):
    also: list[str] = []
    """Its other names in the files."""
    valid: tuple[float, float] = (0, 1e9)
    missing: list[float] = []
    optional: bool = False


class Component(Section):
    files: list[str | None]
    variables: dict[str, Variable]
    layout: dict[str, list[int]] | None = None
    """For a file of fixed width."""
    lists_everyone: bool = False
    sums: dict[str, str] = {}
    """For a file with several rows to a person."""

    @property
    def provides(self) -> list[str]:
        return list(self.sums or self.variables)


class Remark(Section):
    subject: str
    where: str
    message: str


class Codebook(Section):
    cycles: list[str]
    components: dict[str, Component]
    eligible: dict[str, str]
    columns: dict[str, str | dict[str, str]]
    remarks: list[Remark]

    def file_names(self, cycle: str) -> dict[str, str]:
        """By component, without the extension, for the components that the cycle has."""
        index = self.cycles.index(cycle)
        return {name: stem for name, part in self.components.items() if (stem := part.files[index])}

    def definitions(self, cycle: str) -> dict[str, str]:
        """The SQL of each column that the cycle has."""
        chosen = {}
        for name, given in self.columns.items():
            if isinstance(given, str):
                chosen[name] = given
            elif begun := [first for first in given if first <= cycle]:
                chosen[name] = given[max(begun)]
        return chosen


@cache
def codebook() -> Codebook:
    path = Path(__file__).with_name("codebook.yaml")
    return parse_section(Codebook, read_yaml(path), str(path))
