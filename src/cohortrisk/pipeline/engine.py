"""The process in which Snakemake runs. It imports Snakemake while the run is still being planned."""

import gc
import json
import os
import socket
import subprocess
import sys
import threading
from collections.abc import Mapping, Sequence
from contextlib import suppress
from importlib import import_module
from typing import Self

_STREAMS = (1, 2)
_MOST_DESCRIPTORS = 16


class Engine:
    """It is started at most once. Leaving the context waits for it or, if it was not started, ends it."""

    def __init__(self) -> None:
        self._orders, theirs = socket.socketpair()
        with theirs:
            line = [sys.executable, "-P", "-m", __name__, str(theirs.fileno())]
            quiet = subprocess.DEVNULL
            self.process = subprocess.Popen(line, stdout=quiet, stderr=quiet, pass_fds=[theirs.fileno()])
        self._started = False

    def start(
        self,
        arguments: Sequence[str],
        environment: Mapping[str, str],
        log: int | None,
        keep_open: Sequence[int],
    ) -> None:
        """Run Snakemake, with its output in the file descriptor `log`. It holds those in `keep_open`."""
        streams = _STREAMS if log is None else (log, log)
        with self._orders:
            socket.send_fds(self._orders, [b" "], [*streams, *keep_open])
            self._orders.sendall(json.dumps([arguments, environment]).encode())
        self._started = True

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *problem: object) -> None:
        if not self._started:
            self.process.kill()
        self._orders.close()
        self.process.wait()


def _run_when_told(orders: socket.socket) -> None:
    gc.set_threshold(100_000)  # Imports make many objects and no garbage.
    with suppress(Exception):  # It is raised again below, where it will be seen.
        import_module("snakemake.cli")
    with orders, orders.makefile("rb") as rest:
        told, descriptors, _, _ = socket.recv_fds(orders, 1, _MOST_DESCRIPTORS)
        if not told:
            return
        arguments, environment = json.load(rest)
    for descriptor, stream in zip(descriptors, _STREAMS, strict=False):
        os.dup2(descriptor, stream)
    sys.argv[1:] = arguments
    os.environ.update(environment)
    from snakemake.cli import main

    try:
        main()
    finally:
        # Its scheduler leaves timers that would only wake it, and Python would wait a second for them.
        for thread in threading.enumerate():
            if isinstance(thread, threading.Timer):
                thread.cancel()
        gc.freeze()


if __name__ == "__main__":
    _run_when_told(socket.socket(fileno=int(sys.argv[1])))
