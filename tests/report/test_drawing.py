import os
import subprocess
import sys

import matplotlib.text
import numpy as np
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from PIL import Image

from cohortrisk.report.drawing.canvas import SETTINGS, Canvas
from cohortrisk.report.drawing.png import write_png

RARE = "\U0010fabc"
"""For private use, so no installed font has it."""


@pytest.mark.skipif(sys.platform != "linux", reason="Fonts are installed elsewhere.")
def test_a_light_font_installed_after_matplotlibs_first_run_is_used(tmp_path):
    import matplotlib.font_manager  # noqa: F401  Its list of fonts is now on the disk.

    font, names = FontBuilder(1000), [".notdef", "rare"]
    font.setupGlyphOrder(names)
    font.setupCharacterMap({ord(RARE): "rare"})
    font.setupGlyf({name: TTGlyphPen(None).glyph() for name in names})
    font.setupHorizontalMetrics(dict.fromkeys(names, (700, 0)))
    font.setupHorizontalHeader()
    font.setupNameTable({"familyName": "Latecomer", "styleName": "Light"})
    font.setupOS2(usWeightClass=300)
    font.setupPost()
    (tmp_path / "fonts").mkdir()
    font.save(tmp_path / "fonts/late.ttf")
    script = f"from cohortrisk.report.drawing.fonts import families; print(families({RARE!a})[1])"
    environment = os.environ | {"XDG_DATA_HOME": str(tmp_path)}
    assert (
        subprocess.check_output([sys.executable, "-c", script], env=environment, text=True) == "Latecomer\n"
    )


def test_a_png_has_its_pixels_where_they_were_drawn_at_300_dpi(tmp_path):
    canvas = Canvas()
    canvas.area([(0, 0), (36, 0), (36, 36), (0, 36)], "#ff8000")
    canvas.text(40, 60, "Word")
    canvas.save(72, 69, "", tmp_path / "a.svg", tmp_path / "a.png")
    read = Image.open(tmp_path / "a.png")
    pixels = np.asarray(read)
    assert pixels.shape == (300, 300, 3)
    assert read.info["dpi"] == pytest.approx((300, 300), abs=0.01)
    assert (pixels[:149, :149] == (255, 128, 0)).all()
    rows, columns = np.nonzero(pixels[152:, :, 0] < 128)
    assert (152 + rows.mean(), columns.min()) == pytest.approx((60 * 300 / 72, 40 * 300 / 72), abs=5)


def test_a_png_holds_its_pixels_and_resolution_as_pillow_reads_them(tmp_path):
    pixels = np.random.default_rng(1).integers(0, 256, (7, 5, 4), dtype=np.uint8)
    write_png(pixels, 300, tmp_path / "random.png")
    with Image.open(tmp_path / "random.png") as image:
        image.verify()
    with Image.open(tmp_path / "random.png") as image:
        assert np.array_equal(image, pixels[:, :, :3])
        assert image.info["dpi"] == pytest.approx((300, 300), abs=0.01)


def ink(folder, text, **look):
    canvas = Canvas()
    canvas.text(100, 100, text, **look)
    canvas.save(200, 200, "", folder / "a.svg", folder / "a.png")
    return 255 - np.asarray(Image.open(folder / "a.png").convert("L"), dtype=float)


@pytest.mark.parametrize("text", ["0.85 (0.61 to 1.2)", "≥25 kg/m², −3 µmol, Zürich", "$x^2$"])
@pytest.mark.parametrize(
    "look",
    [{}, {"align": "right", "bold": True}, {"align": "center", "upright": True, "colour": "#8a3b00"}],
    ids=["left", "right", "upright"],
)
def test_a_label_lies_where_matplotlib_sets_it_with_as_much_ink(tmp_path, monkeypatch, text, look):
    with matplotlib.rc_context(SETTINGS):
        ours = ink(tmp_path, text, **look)
        monkeypatch.setattr("cohortrisk.report.drawing.canvas.Label", matplotlib.text.Text)
        theirs = ink(tmp_path, text, **look)
    assert ours.sum() == pytest.approx(theirs.sum(), rel=0.03)
    for own, other in zip(ours.nonzero(), theirs.nonzero(), strict=True):
        assert (own.min(), own.max()) == pytest.approx((other.min(), other.max()), abs=300 / 72)


@pytest.mark.parametrize("text", ["ضغط الدم", "e\u0301tude"])
def test_letters_that_join_are_left_to_matplotlib(tmp_path, monkeypatch, text):
    ours = ink(tmp_path, text)
    monkeypatch.setattr("cohortrisk.report.drawing.canvas.Label", matplotlib.text.Text)
    assert np.array_equal(ours, ink(tmp_path, text))
