"""The flow diagram: a trunk from the files to the cohort, and a branch to each analysis."""

from collections.abc import Sequence

from cohortrisk.report.charts import Branch, FlowChart
from cohortrisk.report.drawing.canvas import FULL_WIDTH, LEADING, SIZE, SOFT, Canvas
from cohortrisk.report.drawing.fonts import wrap

_PAD = 5
_TRUNK, _LEFT_WIDTH = 24, 150
_EXCLUDED, _EXCLUDED_WIDTH = 56, 248
_ANALYSED, _ANALYSED_WIDTH = 328, FULL_WIDTH - 330

Lines = Sequence[tuple[str, bool]]
"""Each with whether it is bold."""


def draw_flow(canvas: Canvas, chart: FlowChart) -> tuple[float, float]:
    y = 2.0
    if chart.cohort.exclusions:
        start = _box(canvas, 2, y, _LEFT_WIDTH, _lines(chart.source, "", _LEFT_WIDTH))
        lines = _exclusions(chart.cohort)
        y = _box(canvas, _EXCLUDED, start + 8, _EXCLUDED_WIDTH, lines, included=False) + 8
        _arrow(canvas, (_TRUNK, (start + y) / 2), (_EXCLUDED, (start + y) / 2))
        _arrow(canvas, (_TRUNK, start), (_TRUNK, y))
    y = fork = _box(canvas, 2, y, _LEFT_WIDTH, _lines(chart.cohort.title, chart.cohort.size, _LEFT_WIDTH))
    for branch in chart.branches:
        lost, kept = _exclusions(branch), _lines(branch.title, branch.size, _ANALYSED_WIDTH)
        height = max(_height(lost), _height(kept))
        middle = y + 8 + height / 2
        canvas.segments([(_TRUNK, fork, _TRUNK, middle)], SOFT)
        _arrow(canvas, (_TRUNK, middle), (_ANALYSED, middle))
        if lost:
            _box(canvas, _EXCLUDED, middle - _height(lost) / 2, _EXCLUDED_WIDTH, lost, included=False)
        _box(canvas, _ANALYSED, middle - _height(kept) / 2, _ANALYSED_WIDTH, kept)
        y, fork = y + 8 + height, middle
    return FULL_WIDTH, y + 2


def _lines(title: str, text: str, width: float) -> Lines:
    parts = [(title, True)] if title else []
    parts += [(part, False) for part in text.splitlines()]
    return [(line, bold) for part, bold in parts for line in wrap(part, width - 2 * _PAD, SIZE, bold)]


def _exclusions(branch: Branch) -> Lines:
    reasons = [line for reason in branch.exclusions for line in _lines("", reason, _EXCLUDED_WIDTH)]
    return [("Excluded", True), *reasons] if reasons else []


def _height(lines: Lines) -> float:
    return len(lines) * LEADING + 2 * _PAD - 2


def _box(canvas: Canvas, left: float, top: float, width: float, lines: Lines, included: bool = True) -> float:
    bottom = top + _height(lines)
    canvas.box(
        (left, top, left + width, bottom), *(("#e8f2f8", "#0072B2") if included else ("white", "#a9b2bd"))
    )
    for number, (text, bold) in enumerate(lines):
        canvas.lines(left + _PAD, top + _PAD - 1 + number * LEADING, [text], bold=bold)
    return bottom


def _arrow(canvas: Canvas, start: tuple[float, float], end: tuple[float, float]) -> None:
    """Rightwards or downwards."""
    (x, y), down = end, start[0] == end[0]
    canvas.segments([(*start, *end)], SOFT)
    canvas.area(
        [end, (x - 2, y - 4), (x + 2, y - 4)] if down else [end, (x - 4, y - 2), (x - 4, y + 2)], SOFT
    )
