"""Where an axis puts its values and its ticks."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from cohortrisk.report.charts import Axis, Values
from cohortrisk.report.drawing.canvas import INK, LEADING, SIZE, Canvas
from cohortrisk.report.drawing.fonts import text_width, wrap

_LOG_TICKS = (
    (0.5, 0.67, 0.8, 1, 1.25, 1.5, 2),
    (0.33, 0.5, 0.67, 1, 1.5, 2, 3),
    (0.2, 0.33, 0.5, 1, 2, 3, 5),
    (0.1, 0.25, 0.5, 1, 2, 4, 10),
    (0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50),
    (0.001, 0.01, 0.1, 1, 10, 100, 1000),
)


def ticks(axis: Axis) -> list[tuple[float, str]]:
    if axis.classes:
        return list(enumerate(axis.classes))
    values: Sequence[float]
    if axis.marks:
        values = axis.marks
    elif axis.log and axis.high > 2 * axis.low:  # A shorter one would hold too few of these.
        values = next((v for v in _LOG_TICKS if v[0] <= axis.low and axis.high <= v[-1]), _LOG_TICKS[-1])
    else:
        values = tuple(MaxNLocator(7, steps=[1, 2, 5, 10]).tick_values(axis.low, axis.high))
    slack = (axis.high - axis.low) * 1e-9
    inside = [value for value in values if axis.low - slack <= value <= axis.high + slack]
    return [(value, f"{round(value, 10):z,g}".replace("-", "−")) for value in inside]


def draw_row(canvas: Canvas, places: NDArray[np.float64], y: float, labels: Sequence[str]) -> None:
    """Each label centred on its place, but for those that would run into the one before."""
    free = -np.inf
    for x, label in zip(places, labels, strict=True):
        half = text_width(label, SIZE) / 2
        if x - half >= free:
            canvas.text(x, y, label, "center")
            free = x + half + 2


@dataclass(frozen=True)
class Ruler:
    """An axis laid on the canvas, with its low end at `start`."""

    axis: Axis
    start: float
    end: float

    def __call__(self, values: Values) -> NDArray[np.float64]:
        """Positions, NaN for a missing value. One far outside is brought near, where it is still unseen."""
        numbers = np.array([self.axis.low, self.axis.high, *values], dtype=float)
        if self.axis.log:
            numbers = np.log(np.maximum(numbers, 1e-300))
        shares = (numbers[2:] - numbers[0]) / (numbers[1] - numbers[0])
        return np.asarray(self.start + np.clip(shares, -50, 50) * (self.end - self.start))

    def draw_across(self, canvas: Canvas, y: float) -> float:
        """The line, ticks and label of a horizontal axis. Gives where they end."""
        marks = ticks(self.axis)
        places = self([value for value, _ in marks])
        canvas.segments([(self.start, y, self.end, y), *((x, y, x, y + 2.5) for x in places)], INK)
        draw_row(canvas, places, y + 8.5, [label for _, label in marks])
        lines = wrap(self.axis.label, self.end - self.start + 16, SIZE) if self.axis.label else []
        return canvas.lines((self.start + self.end) / 2, y + 5.5 + LEADING, lines, "center")
