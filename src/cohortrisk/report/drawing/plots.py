"""Panels of lines and points."""

import numpy as np

from cohortrisk.report.charts import Beneath, Panel, Plots, Series, Strip, Values
from cohortrisk.report.drawing.canvas import FULL_WIDTH, GRID, INK, LEADING, SIZE, SOFT, Box, Canvas
from cohortrisk.report.drawing.fonts import text_width, wrap
from cohortrisk.report.drawing.rulers import Ruler, draw_row, ticks

_GUTTER, _AFTER = 36, 8
_WIDEST = 250
_HISTOGRAM = 20
_SIDE_LEGEND = 200


def draw_plots(canvas: Canvas, chart: Plots) -> tuple[float, float]:
    """A lone panel has its legend beside it. Otherwise the legend is under its strip, or beside its title."""
    columns = max(len(strip.panels) for strip in chart.strips)
    pitch = min(FULL_WIDTH / columns, _WIDEST)
    width, top = pitch * columns + (_SIDE_LEGEND if columns == 1 else 0), 2.0
    for strip in chart.strips:
        if strip.title:
            top = canvas.lines(2, top, wrap(strip.title, width - 4, SIZE, True), bold=True) + 2
            top = canvas.legend(strip.legend, 2, top, width - 4, stacked=False) + 4
        bottom = _panels(canvas, strip, top, pitch, chart.aspect)
        if not strip.title and columns == 1:
            bottom = max(bottom, canvas.legend(strip.legend, pitch + 8, top + 14, _SIDE_LEGEND - 10, True))
        elif not strip.title and strip.legend:
            bottom = canvas.legend(strip.legend, _GUTTER, bottom + 6, width - _GUTTER, stacked=False)
        top = bottom + 10
    return width, top - 10


def _panels(canvas: Canvas, strip: Strip, top: float, pitch: float, aspect: float) -> float:
    width, bold = pitch - _GUTTER - _AFTER, not strip.title
    titles = [wrap(panel.title, width + _AFTER, SIZE, bold) for panel in strip.panels]
    frame_top = top + max(map(len, titles)) * LEADING + 4
    bottoms = []
    for position, (panel, title) in enumerate(zip(strip.panels, titles, strict=True)):
        left = position * pitch + _GUTTER
        canvas.lines(left, frame_top - 4 - len(title) * LEADING, title, bold=bold)
        bottoms.append(_panel(canvas, panel, (left, frame_top, left + width, frame_top + width * aspect)))
    return max(bottoms)


def _panel(canvas: Canvas, panel: Panel, frame: Box) -> float:
    left, top, right, bottom = frame
    x, y = Ruler(panel.x, left, right), Ruler(panel.y, bottom, top)
    marks = ticks(panel.y)
    heights = y([value for value, _ in marks])
    canvas.segments([(left, at, right, at) for at in heights], GRID, 0.5)
    canvas.segments([(left, top, left, bottom), *((left - 2.5, at, left, at) for at in heights)], INK)
    for at, (_, label) in zip(heights, marks, strict=True):
        canvas.text(left - 4, at, label, "right")
    canvas.text(left - _GUTTER + 7, (top + bottom) / 2, panel.y.label, "center", upright=True)
    for series in panel.series:
        _series(canvas, _as_steps(series) if series.stepped else series, x, y, frame)
    if panel.remarks_low:
        canvas.lines(
            right - 2, bottom - 3 - len(panel.remarks) * LEADING, panel.remarks, "right", colour=SOFT
        )
    else:
        canvas.lines(left + 5, top + 2, panel.remarks, colour=SOFT)
    if panel.histogram:
        bottom += _HISTOGRAM
        _histogram(canvas, panel, x, (left, bottom - _HISTOGRAM + 3, right, bottom))
    bottom = x.draw_across(canvas, bottom)
    return _beneath(canvas, panel.beneath, x, bottom) if panel.beneath else bottom


def _beneath(canvas: Canvas, beneath: Beneath, x: Ruler, top: float) -> float:
    """Each row opens with a stroke of its line."""
    left = x.start - _GUTTER + 3
    top = canvas.lines(left, top - 3, [beneath.heading], colour=SOFT)
    for style, texts in beneath.rows:
        middle = top + LEADING / 2
        canvas.line([left, left + 12], [middle, middle], style)
        furthest = [x.end + _AFTER - 1 - text_width(text, SIZE) / 2 for text in texts]
        draw_row(canvas, np.minimum(x(x.axis.marks), furthest), middle, texts)
        top += LEADING
    return top


def _as_steps(series: Series) -> Series:
    """The line through the corners of its steps."""

    def twice(values: Values) -> list[float | None]:
        return [value for value in values for _ in range(2)]

    y, low, high = (twice(values)[:-1] for values in (series.y, series.low, series.high))
    return Series(twice(series.x)[1:], y, series.style, low, high)


def _series(canvas: Canvas, series: Series, x: Ruler, y: Ruler, frame: Box) -> None:
    xs, style = x(series.x), series.style
    if series.low:
        low, high = y(series.low), y(series.high)
        known = ~np.isnan(xs + low + high)
        at, low, high = xs[known], low[known], high[known]
        if style.marker:
            canvas.segments(list(zip(at, low, at, high, strict=True)), style.colour, 0.7, frame)
        elif known.any():
            canvas.area(np.column_stack([[*at, *at[::-1]], [*low, *high[::-1]]]), style.colour, 0.16, frame)
    slack = 2.5 if style.marker else 0.5
    wider = frame[0] - slack, frame[1] - slack, frame[2] + slack, frame[3] + slack
    canvas.line(xs, y(series.y), style, 0.9 if style.marker else 1.1, wider)


def _histogram(canvas: Canvas, panel: Panel, x: Ruler, frame: Box) -> None:
    """Heights are densities, since bins may differ in width."""
    _, top, _, bottom = frame
    starts, ends, counts = (np.array(column) for column in zip(*panel.histogram, strict=True))
    density = counts / (ends - starts)
    heights = bottom - density / max(density.max(), 1e-300) * (bottom - top)
    edges = x(np.column_stack([starts, ends]).ravel().tolist())
    outline = [(edges[0], bottom), *zip(edges, np.repeat(heights, 2), strict=True), (edges[-1], bottom)]
    canvas.area(outline, "#a9b2bd", clip=frame)
