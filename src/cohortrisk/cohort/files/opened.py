"""An opened file, unpacked if need be, with its name and options: what each format's reader is given."""

import errno
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from polars.exceptions import PanicException

from cohortrisk.config.files import FileOptions
from cohortrisk.errors import InputError, suggest


class ChoiceNeeded(InputError):
    """A file holds several tables, and the config key that chooses one is not given."""

    key: str
    names: Sequence[str]


@dataclass(frozen=True)
class Opened:
    path: Path
    """Where the bytes are: the user's file, or a copy that has been unpacked or decoded."""
    name: str
    """What messages call it."""
    options: FileOptions
    scratch: Path
    """A folder of its own for copies."""

    def start(self, size: int) -> bytes:
        with self.path.open("rb") as stream:
            return stream.read(size)

    @contextmanager
    def reading(self, what: str, remedy: str = "It may be damaged: copy or save it again.") -> Iterator[None]:
        """Report a library's failure as a fault of the file. Damaged bytes can raise any type of error."""
        try:
            yield
        except (InputError, MemoryError):
            raise
        except (Exception, PanicException) as error:
            if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
                raise
            reason = (str(error).strip() or type(error).__name__).splitlines()[0].rstrip(".")
            raise InputError(f"Cannot read {self.name} as {what} ({reason:.200}). {remedy}") from None

    def choose(self, key: str, asked: str | None, names: Sequence[str], things: str) -> str:
        """The one of a file's sheets or members that the config key names, or its only one."""
        if not names:
            raise InputError(f"{self.name} holds no {things}. Check that it is the right file.")
        if asked is None:
            if len(names) == 1:
                return names[0]
            listed = ", ".join(f"'{name}'" for name in names[:20])
            choice = ChoiceNeeded(
                f'{self.name} has {len(names)} {things}: {listed}. Choose one, as in {key}: "{names[0]}".'
                f" If each holds a part of the rows, list each under `file`, as {{path: ..., {key}: ...}}."
            )
            choice.key, choice.names = key, names
            raise choice
        alike = [name for name in names if name.strip().casefold() == asked.strip().casefold()]
        if asked in names or len(alike) == 1:
            return asked if asked in names else alike[0]
        raise InputError(f"{self.name} has no {key} '{asked}'. {suggest(asked, names)}")
