"""Text that is quick to rasterise. Matplotlib lays out and renders each glyph of each label afresh."""

import unicodedata
from functools import cache

import numpy as np
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.colors import to_rgba
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.textpath import TextPath
from matplotlib.transforms import Affine2D

from cohortrisk.report.drawing.fonts import families, text_width

_BEFORE_ANCHOR = {"left": 0, "center": 0.5, "right": 1}
_UNJOINED = ("LATIN ", "GREEK ", "CYRILLIC ")


class Label(Text):
    """One line, anchored on its baseline. In a PNG it is one shape, made of its characters' outlines."""

    def draw(self, renderer: RendererBase) -> None:
        text, bold = self.get_text(), self.get_fontweight() == "bold"
        if not (isinstance(renderer, RendererAgg) and all(map(_stands_alone, text))):
            super().draw(renderer)
            return
        outlines = [_outline(character, bold) for character in text]
        starts = np.cumsum([0, *(text_width(character, 1, bold) for character in text)])
        vertices = [outline.vertices + np.array([x, 0]) for outline, x in zip(outlines, starts, strict=False)]
        shape = Path(np.concatenate(vertices), np.concatenate([outline.codes for outline in outlines]))
        place = (
            Affine2D()
            .translate(-starts[-1] * _BEFORE_ANCHOR[self.get_horizontalalignment()], 0)
            .scale(float(self.get_fontsize()) * renderer.dpi / 72)
            .rotate_deg(self.get_rotation())
            .translate(*self.get_transform().transform(self.get_position()))
        )
        pen = renderer.new_gc()
        pen.set_linewidth(0)
        pen.set_snap(False)
        renderer.draw_path(pen, shape, place, to_rgba(self.get_color()))  # type: ignore[no-untyped-call]


@cache
def _stands_alone(character: str) -> bool:
    """Whether its shape and place never depend on its neighbours, as those of Arabic or an accent do."""
    if character.isascii() or unicodedata.category(character) in ("Sm", "Pd", "Pi", "Pf"):
        return True
    return character in "\xa0°µ²·" or unicodedata.name(character, "").startswith(_UNJOINED)


@cache
def _outline(character: str, bold: bool) -> Path:
    """At a size of 1."""
    if character.isspace():
        return Path([(0, 0)], [Path.MOVETO])
    font = FontProperties(family=families(character), weight="bold" if bold else "normal")
    return TextPath((0, 0), character, size=1, prop=font)
