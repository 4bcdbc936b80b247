"""What a figure shows, as data. `drawing` turns it into files, so nothing else loads Matplotlib."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

Values = Sequence[float | None]


@dataclass(frozen=True)
class Style:
    colour: str
    marker: str = ""
    dash: Literal["solid", "dashed", "dotted", "dashdot", "none"] = "solid"


_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
"""Okabe and Ito's colours for colour-blind readers, less the yellow, which is too faint for a line."""
GUIDE = Style("#808080", dash="dashed")


def line_style(index: int) -> Style:
    """Past the seventh, a style differs from the earlier one of its colour by its dash."""
    turn, colour = divmod(index, len(_COLOURS))
    if turn % 3 == 0:
        return Style(_COLOURS[colour])
    return Style(_COLOURS[colour], dash="dashed" if turn % 3 == 1 else "dashdot")


def point_style(index: int, joined: bool = False) -> Style:
    line = line_style(index)
    return Style(line.colour, "os^Dv"[index % 5], line.dash if joined else "none")


@dataclass(frozen=True)
class Axis:
    label: str
    low: float
    high: float
    classes: Sequence[str] = ()
    """Labels for the positions 0, 1, 2 and so on, in place of numbers."""
    log: bool = False
    marks: Sequence[float] = ()
    """Where its ticks are. Default: at round numbers."""


@dataclass(frozen=True)
class Series:
    """A line or points. `low` and `high` give a line a band, and points their bars."""

    x: Values
    y: Values
    style: Style
    low: Values = ()
    high: Values = ()
    stepped: bool = False
    """Whether each value holds until the next."""


@dataclass(frozen=True)
class Beneath:
    """Rows of figures under a panel, such as the numbers at risk, with one for each of its axis's `marks`."""

    heading: str
    rows: Sequence[tuple[Style, Sequence[str]]]


@dataclass(frozen=True)
class Panel:
    title: str
    x: Axis
    y: Axis
    series: Sequence[Series]
    remarks: Sequence[str] = ()
    """Short lines for the top left corner."""
    histogram: Sequence[tuple[float, float, float]] = ()
    """From, to and count, for a strip under the panel."""
    remarks_low: bool = False
    """Put the remarks in the bottom right corner instead."""
    beneath: Beneath | None = None


Legend = Sequence[tuple[str, Style]]


@dataclass(frozen=True)
class Strip:
    """Panels side by side, with their legend."""

    panels: Sequence[Panel]
    legend: Legend = ()
    title: str = ""


@dataclass(frozen=True)
class Plots:
    strips: Sequence[Strip]
    aspect: float = 1
    """A panel's height over its width."""


@dataclass(frozen=True)
class Mark:
    x: float | None
    low: float | None
    high: float | None
    style: Style


@dataclass(frozen=True)
class Marks:
    """A forest plot's column of marks, with a mark or more for each row."""

    axis: Axis
    marks: Sequence[Sequence[Mark]]
    reference: float | None = None
    ticks: bool = True


@dataclass(frozen=True)
class Texts:
    heading: str
    texts: Sequence[str]


@dataclass(frozen=True)
class Forest:
    labels: Sequence[str]
    columns: Sequence[Marks | Texts]
    headings: dict[int, str] = field(default_factory=dict)
    """What is printed above the row at each position."""
    legend: Legend = ()


@dataclass(frozen=True)
class Branch:
    exclusions: Sequence[str]
    title: str
    size: str


@dataclass(frozen=True)
class FlowChart:
    """People in the files, those who make the cohort, and a branch from there to each analysis."""

    source: str
    cohort: Branch
    branches: Sequence[Branch]


Chart = Plots | Forest | FlowChart
