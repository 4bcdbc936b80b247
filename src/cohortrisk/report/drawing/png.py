"""Writing pixels as a PNG file (ISO/IEC 15948).

Pillow always tries five filters on every row. On a chart that takes three times as long, for a larger file.
"""

import struct
import zlib
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_RGB, _METRES, _INCH = 2, 1, 0.0254


def write_png(pixels: NDArray[np.uint8], dpi: int, path: Path) -> None:
    """`pixels` has the shape (height, width, channels), and its first three channels are written."""
    height, width, _ = pixels.shape
    rows = np.zeros((height, 1 + 3 * width), np.uint8)  # A row starts with its filter, and 0 is none.
    for channel in range(3):
        rows[:, 1 + channel :: 3] = pixels[:, :, channel]
    a_metre = round(dpi / _INCH)
    chunks = (
        b"IHDR" + struct.pack(">2I5B", width, height, 8, _RGB, 0, 0, 0),
        b"pHYs" + struct.pack(">2IB", a_metre, a_metre, _METRES),
        b"IDAT" + zlib.compress(rows.data, 1),
        b"IEND",
    )
    framed = (struct.pack(">I", len(one) - 4) + one + struct.pack(">I", zlib.crc32(one)) for one in chunks)
    path.write_bytes(_SIGNATURE + b"".join(framed))
