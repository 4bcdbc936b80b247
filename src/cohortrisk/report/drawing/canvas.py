"""A Matplotlib figure on which things are placed in points from the top left.

It has no Axes and no layout engine: they would take most of a small run's time.
"""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon
from matplotlib.transforms import Affine2D, Bbox, TransformedBbox
from numpy.typing import ArrayLike

from cohortrisk.report.charts import Legend, Style
from cohortrisk.report.document import printable
from cohortrisk.report.drawing.fonts import families, text_width, wrap
from cohortrisk.report.drawing.label import Label
from cohortrisk.report.drawing.png import write_png

FULL_WIDTH = 492
"""174 mm: two columns of a journal."""
SIZE, LEADING = 7.5, 9.5
INK, SOFT, GRID = "#1c2430", "#566070", "#e6e9ed"
DPI = 300
SETTINGS: dict[Any, Any] = {
    "svg.fonttype": "none",
    "svg.hashsalt": "cohortrisk",
    "text.parse_math": False,
    "text.hinting": "no_hinting",
}
Box = tuple[float, float, float, float]
"""Left, top, right and bottom."""


class Canvas:
    def __init__(self) -> None:
        self._figure = Figure(dpi=DPI)
        self._from_top = Affine2D()
        self._points = self._from_top + self._figure.dpi_scale_trans

    def _add(self, artist: Artist, clip: Box | None = None) -> None:
        artist.set_transform(self._points)
        artist.set_zorder(0)  # Drawn in the order of adding.
        self._figure.add_artist(artist)
        if clip:
            artist.set_clip_box(TransformedBbox(Bbox.from_extents(*clip), self._points))

    def text(
        self,
        x: float,
        y: float,
        text: str,
        align: str = "left",
        *,
        bold: bool = False,
        colour: str = INK,
        upright: bool = False,
    ) -> None:
        """One line, centred on `y` or, if upright, on `x`."""
        text = " ".join(printable(text).split())
        x, y = (x + 0.35 * SIZE, y) if upright else (x, y + 0.35 * SIZE)
        font = {"family": families(text), "size": SIZE, "weight": "bold" if bold else "normal"}
        place = {"ha": align, "rotation": 90 if upright else 0, "rotation_mode": "anchor"}
        if text:
            self._add(Label(x, y, text, color=colour, **font, **place))  # type: ignore[arg-type]

    def lines(self, x: float, top: float, lines: Sequence[str], align: str = "left", **look: Any) -> float:
        """Lines of text from `top` down. Gives where they end."""
        for number, text in enumerate(lines):
            self.text(x, top + (number + 0.5) * LEADING, text, align, **look)
        return top + len(lines) * LEADING

    def line(
        self, x: ArrayLike, y: ArrayLike, style: Style, width: float = 1.1, clip: Box | None = None
    ) -> None:
        """NaN leaves a gap."""
        line = Line2D(x, y, linewidth=width, linestyle=style.dash, color=style.colour, solid_capstyle="butt")
        line.set(marker=style.marker or "none", markersize=3.8, markeredgewidth=0.4, markeredgecolor="white")
        self._add(line, clip)

    def segments(self, ends: Sequence[Box], colour: str, width: float = 0.6, clip: Box | None = None) -> None:
        """Straight lines, each from the first corner of a box to the second."""
        x = [value for x0, _, x1, _ in ends for value in (x0, x1, np.nan)]
        y = [value for _, y0, _, y1 in ends for value in (y0, y1, np.nan)]
        self.line(x, y, Style(colour), width, clip)

    def area(self, corners: ArrayLike, colour: str, alpha: float = 1, clip: Box | None = None) -> None:
        self._add(Polygon(corners, facecolor=colour, alpha=alpha, linewidth=0), clip)

    def box(self, box: Box, fill: str, edge: str) -> None:
        left, top, right, bottom = box
        corners = [(left, top), (right, top), (right, bottom), (left, bottom)]
        self._add(Polygon(corners, facecolor=fill, edgecolor=edge, linewidth=0.6))

    def legend(self, legend: Legend, left: float, top: float, width: float, stacked: bool) -> float:
        """Entries one under another, or else side by side as far as they fit. Gives where they end."""
        x, bottom = left, top
        for label, style in legend:
            lines = wrap(label, width - 22, SIZE)
            room = 22 + max(text_width(text, SIZE) for text in lines)
            if x > left and (stacked or x + room > left + width):
                x, top = left, bottom + 3
            middle = top + LEADING / 2
            self.line([x, x + 17], [middle, middle], Style(style.colour, dash=style.dash))
            if style.marker:
                self.line([x + 8.5], [middle], style)
            bottom = max(bottom, self.lines(x + 22, top, lines))
            x += room + 12
        return bottom

    def save(self, width: float, height: float, label: str, svg: Path, png: Path) -> None:
        if label:
            height = self.lines(width - 2, height + 2, [label], "right", colour="#8a3b00")
        height += 3
        self._figure.set_size_inches(width / 72, height / 72)
        self._from_top.clear().translate(0, -height).scale(1 / 72, -1 / 72)
        raster = FigureCanvasAgg(self._figure)
        raster.draw()  # type: ignore[no-untyped-call]
        write_png(np.asarray(raster.buffer_rgba()), DPI, png)  # type: ignore[no-untyped-call]
        self._figure.savefig(svg, format="svg", metadata={"Date": None, "Creator": None})
        # Artists refer to each other, so the pixels would otherwise stay until the next collection.
        self._figure.artists.clear()
        del raster.renderer
