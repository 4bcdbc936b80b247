"""A worker, which does one job at a time. Its argument is the file descriptor of the listening socket."""

import gc
import os
import select
import socket
import sys
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from threading import Thread

from cohortrisk.pipeline.run_job import run_job
from cohortrisk.pipeline.workers.handing import BEGUN

_AHEAD = (
    "pipeline.steps.cohort",
    "pipeline.steps.analysis",
    "analyses.validation.run",
    "analyses.rates.run",
    "analyses.refit.run",
    "pipeline.steps.figures",
    "pipeline.steps.office",
    "pipeline.steps.page",
)
"""Imported in this order, whenever no job is waiting."""
_STREAMS = (1, 2)


def serve(listener: socket.socket) -> None:
    gc.set_threshold(100_000)  # Imports make many objects and no garbage.
    listener.setblocking(False)
    ahead = list(_AHEAD)
    while True:
        if not select.select([listener], [], [], 0 if ahead else None)[0]:
            import_module(f"cohortrisk.{ahead.pop(0)}")
            continue
        try:
            command, _ = listener.accept()
        except BlockingIOError:  # Another worker was quicker.
            continue
        with command, suppress(ConnectionError):
            _do(command)
        gc.collect()  # A cycle may hold a cohort.
        gc.freeze()  # What is left is the libraries'.


def _do(command: socket.socket) -> None:
    command.setblocking(True)
    start, streams, _, _ = socket.recv_fds(command, 1, len(_STREAMS))
    with command.makefile("rb") as rest:
        output = Path(os.fsdecode(start + rest.read()))
    _print_to(streams)
    command.sendall(BEGUN)
    status = run_job(output)
    _print_to([os.open(os.devnull, os.O_WRONLY) for _ in _STREAMS])
    command.sendall(bytes([status]))


def _print_to(descriptors: list[int]) -> None:
    """Make these the standard output and error."""
    sys.stdout.flush()
    sys.stderr.flush()
    for descriptor, stream in zip(descriptors, _STREAMS, strict=True):
        os.dup2(descriptor, stream)
        os.close(descriptor)


def _end_with_the_run() -> None:
    """Nothing is ever written to the standard input. It ends when the run does."""
    os.read(0, 1)
    os._exit(0)


if __name__ == "__main__":
    Thread(target=_end_with_the_run, daemon=True).start()
    serve(socket.socket(fileno=int(sys.argv[1])))
