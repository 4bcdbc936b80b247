"""Where a sheet's cells and merged ranges are. Rows and columns are counted from 0."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from cohortrisk import limits


class Cell(NamedTuple):
    row: int
    column: int

    @property
    def address(self) -> str:
        """As a spreadsheet shows it: B7."""
        letters, left = "", self.column + 1
        while left:
            left, letter = divmod(left - 1, 26)
            letters = chr(ord("A") + letter) + letters
        return f"{letters}{self.row + 1}"


_A1 = Cell(0, 0)


class Range(NamedTuple):
    """Both ends are included."""

    top: int
    bottom: int
    left: int
    right: int


@dataclass
class Outline:
    merged: list[Range] = field(default_factory=list)
    cells: int = 0
    """The number of cells that hold something. A format need not count them where none can be stray."""
    rows: int = 0
    columns: set[int] = field(default_factory=set)
    lowest: Cell = _A1
    rightmost: Cell = _A1

    def add_rows(self, top: int, count: int, columns: Sequence[int]) -> None:
        """Note rows that each hold something in these columns."""
        if columns:
            self.cells += count * len(columns)
            self.rows += count
            self.columns.update(columns)
            self.reach(Cell(top + count - 1, max(columns)))

    def reach(self, cell: Cell) -> None:
        self.lowest = max(self.lowest, cell)
        if cell.column > self.rightmost.column:
            self.rightmost = cell

    def stray(self) -> Cell | None:
        """A cell so far from the others that the rectangle around them is huge, and nearly all empty."""
        height, width = self.lowest.row + 1, self.rightmost.column + 1
        table = min(self.rows * len(self.columns), self.cells * limits.SHEET_SPARSENESS)
        if height * width - table <= limits.SHEET_EMPTY_CELLS:
            return None
        return self.lowest if height / self.rows >= width / len(self.columns) else self.rightmost
