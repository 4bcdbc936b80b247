"""Locks between processes, which end with their holder however that ends.

They are `flock` locks. Some cluster file systems have none (Lustre mounted without `flock`, some NFS). There
a lock is a file that names its holder's host and process, and that is stale once that process is gone.
"""

import errno
import fcntl
import os
import socket
import sys
import time
from pathlib import Path
from typing import Self

from cohortrisk.errors import InputError

_NO_FLOCK = (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP, errno.EINVAL)
_POLL_SECONDS = 0.1
_UNSIGNED_SECONDS = 10
"""A holder writes its name at once, so an owner file that is still empty after this long is stale."""


class HeldElsewhereError(InputError):
    """With no flock, whether a process on another host still lives cannot be told."""


class Lock:
    def __init__(self, path: Path) -> None:
        path.parent.mkdir(parents=True, exist_ok=True)
        self._file = path.open("ab")
        self._owner = path.with_suffix(".owner")
        self._signed = False

    def fileno(self) -> int:
        """A child process that inherits this holds the lock too."""
        return self._file.fileno()

    def try_to_take(self) -> bool:
        try:
            fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            return False
        except OSError as error:
            if error.errno not in _NO_FLOCK:
                raise
            return self._try_to_sign()
        return True

    def take(self, waiting: str) -> Self:
        """Wait for the lock, and print `waiting` if it is not free."""
        if not self.try_to_take():
            print(waiting, file=sys.stderr, flush=True)
            while not self.try_to_take():
                time.sleep(_POLL_SECONDS)
        return self

    def release(self) -> None:
        if self._signed:
            self._owner.unlink(missing_ok=True)
            self._signed = False
        self._file.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.release()

    def _try_to_sign(self) -> bool:
        if self._is_stale():
            self._owner.unlink(missing_ok=True)
        try:
            with self._owner.open("x") as file:
                file.write(f"{socket.gethostname()} {os.getpid()}")
        except FileExistsError:
            return False
        self._signed = True
        return True

    def _is_stale(self) -> bool:
        try:
            host, _, process = self._owner.read_text(errors="replace").partition(" ")
            if not process.isdecimal():
                return time.time() - self._owner.stat().st_mtime > _UNSIGNED_SECONDS
        except FileNotFoundError:
            return False
        if host != socket.gethostname():
            raise HeldElsewhereError(
                f"{self._owner} says that process {process} on {host} is using this folder. Its file system "
                "has no locks (flock), so that cannot be checked from here. If that run has ended, delete "
                "the file."
            )
        try:
            os.kill(int(process), 0)
        except (ProcessLookupError, OverflowError):
            return True
        except PermissionError:  # It lives, and is another user's.
            pass
        return False
