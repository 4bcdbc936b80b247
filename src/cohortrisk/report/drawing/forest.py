"""Forest plots: a row for each estimate, with columns of marks and of text."""

from collections.abc import Sequence

from cohortrisk.report.charts import GUIDE, Forest, Marks, Style, Texts
from cohortrisk.report.drawing.canvas import FULL_WIDTH, LEADING, SIZE, Canvas
from cohortrisk.report.drawing.fonts import text_width, wrap
from cohortrisk.report.drawing.rulers import Ruler

_WIDEST_LABEL = 150
_GAP = 10
_DIAMOND = "d"
"""The marker of a pooled estimate, which is drawn as wide as its interval."""


def draw_forest(canvas: Canvas, chart: Forest) -> tuple[float, float]:
    indent = 10 if chart.headings else 2
    labels = [wrap(label, _WIDEST_LABEL, SIZE) for label in chart.labels]
    left = indent + max(text_width(text, SIZE) for lines in labels for text in lines) + _GAP
    top = y = LEADING + 6
    middles, bands = [], []
    for row, lines in enumerate(labels):
        if row in chart.headings:
            y = canvas.lines(2, y + 4, wrap(chart.headings[row], FULL_WIDTH - 4, SIZE, True), bold=True) + 1
        height = len(lines) * LEADING + 3
        if row % 2 == 0:
            canvas.area([(0, y), (FULL_WIDTH, y), (FULL_WIDTH, y + height), (0, y + height)], "#f3f5f7")
        canvas.lines(indent, y + 1.5, lines)
        middles.append(y + height / 2)
        bands.append((y, y + height))
        y += height
    widths = [_width(column) for column in chart.columns]
    share = max((FULL_WIDTH - left - sum(widths) - _GAP * len(widths)) / widths.count(0), 40)
    bottom = y
    for column, width in zip(chart.columns, widths, strict=True):
        right = left + (width or share)
        if isinstance(column, Texts):
            canvas.text(right, top - 8, column.heading, "right", bold=True)
            for middle, text in zip(middles, column.texts, strict=True):
                canvas.text(right, middle, text, "right")
        else:
            ruler = Ruler(column.axis, left, right)
            _marks(canvas, column, ruler, bands)
            if column.ticks:
                bottom = max(bottom, ruler.draw_across(canvas, y + 2))
            else:
                canvas.text(ruler([column.reference])[0], top - 8, column.axis.label, "center", bold=True)
        left = right + _GAP
    if chart.legend:
        bottom = canvas.legend(chart.legend, 2, bottom + 6, FULL_WIDTH - 4, stacked=False)
    return max(FULL_WIDTH, left), bottom


def _width(column: Marks | Texts) -> float:
    """0 for a scale, which takes a share of what is left."""
    if isinstance(column, Marks):
        return 0
    return max(text_width(column.heading, SIZE, True), *(text_width(text, SIZE) for text in column.texts))


def _marks(canvas: Canvas, scale: Marks, ruler: Ruler, bands: Sequence[tuple[float, float]]) -> None:
    frame = ruler.start, bands[0][0], ruler.end, bands[-1][1]
    if scale.reference is not None:
        at = ruler([scale.reference])[0]
        canvas.segments([(at, top, at, bottom) for top, bottom in bands], GUIDE.colour, 0.5)
    placed: dict[Style, list[tuple[float, ...]]] = {}
    for (top, bottom), marks in zip(bands, scale.marks, strict=True):
        for number, mark in enumerate(marks):
            y = (top + bottom) / 2 + 4 * (number - (len(marks) - 1) / 2)
            placed.setdefault(mark.style, []).append((y, *ruler([mark.x, mark.low, mark.high])))
    for style, points in placed.items():
        if style.marker == _DIAMOND:
            for y, x, low, high in points:
                corners = [(min(low, x - 1), y), (x, y - 3.5), (max(high, x + 1), y), (x, y + 3.5)]
                canvas.area(corners, style.colour, clip=frame)
            continue
        canvas.segments([(low, y, high, y) for y, _, low, high in points], style.colour, 0.9, frame)
        canvas.line([point[1] for point in points], [point[0] for point in points], style, clip=frame)
