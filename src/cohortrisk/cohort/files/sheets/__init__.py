"""What the workbook library does not tell: a sheet's merged ranges, and how far apart its cells lie.

The library allocates the whole rectangle around a sheet's cells, and aborts the process if it cannot. So the
rectangle is measured here first. No cell's value is read.
"""

import zipfile
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path

from cohortrisk.cohort.files.sheets import ods, office, xls
from cohortrisk.cohort.files.sheets.outline import Cell, Outline

__all__ = ["Cell", "Outlines", "is_opendocument", "outlines_of"]

Outlines = dict[str, Callable[[], Outline]]
"""Each sheet's outline by its name, worked out when it is first called for."""


def is_opendocument(path: Path) -> bool:
    if xls.is_compound_file(path):
        return False
    with zipfile.ZipFile(path) as archive:
        return "content.xml" in archive.namelist()


def outlines_of(path: Path) -> Outlines:
    if xls.is_compound_file(path):
        stream = xls.workbook_stream(path.read_bytes())
        return {name: cache(partial(xls.outline, stream, at)) for name, at in xls.sheets(stream).items()}
    with zipfile.ZipFile(path) as archive:
        if is_opendocument(path):
            found = ods.outlines(archive)
            return {name: partial(found.__getitem__, name) for name in found}
        return {
            name: cache(partial(office.outline, path, part)) for name, part in office.sheets(archive).items()
        }
