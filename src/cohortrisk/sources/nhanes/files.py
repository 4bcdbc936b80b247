"""Finding the survey's files in a folder, under their own names in any case, gzipped or not."""

from pathlib import Path

from cohortrisk.errors import InputError
from cohortrisk.sources.nhanes.codebook import DEMOGRAPHICS, codebook

TABLE_ENDINGS = (".xpt", ".xpt.gz", ".sas7bdat", ".sas7bdat.gz", ".csv", ".csv.gz")
FIXED_WIDTH_ENDINGS = (".dat", ".dat.gz")
"""Where a folder has several copies of a file, the first of these endings is read."""

_REMEDY = "docs/nhanes.md lists the files to download from the National Center for Health Statistics."


def find_files(folder: Path) -> dict[str, dict[str, Path]]:
    """The files that are there, by cycle and component. At least one cycle has its demographics."""
    try:
        present = {path.name.lower(): path for path in sorted(folder.iterdir()) if path.is_file()}
    except OSError as error:
        raise InputError(f"Cannot read the NHANES folder {folder}: {error.strerror}. {_REMEDY}") from None
    book = codebook()
    found: dict[str, dict[str, Path]] = {}
    for cycle in book.cycles:
        for component, stem in book.file_names(cycle).items():
            endings = FIXED_WIDTH_ENDINGS if book.components[component].layout else TABLE_ENDINGS
            if copies := [present[name] for end in endings if (name := stem.lower() + end) in present]:
                found.setdefault(cycle, {})[component] = copies[0]
    if not any(DEMOGRAPHICS in files for files in found.values()):
        names = ", ".join(f"{stem}.xpt" for stem in book.components[DEMOGRAPHICS].files)
        raise InputError(f"{folder} has none of the NHANES demographics files ({names}). {_REMEDY}")
    return found


def input_files(folder: Path) -> list[Path]:
    """Every file that bears on the harmonised cohort, each once."""
    return sorted({path for files in find_files(folder).values() for path in files.values()})
