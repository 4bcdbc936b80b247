"""The end that a job's command holds. Every job starts by importing this, so it imports next to nothing."""

import os
import socket
import sys
from pathlib import Path

SOCKET = "COHORTRISK_WORKERS"
"""The environment variable that holds the socket's path."""
BEGUN = b"begun"
"""A worker sends this when it takes a job, and the exit status, as one byte, when it has done it."""


def hand_to_worker(output: Path) -> int | None:
    """The job's exit status, or None if no worker took it. What it prints appears as this process's."""
    if SOCKET not in os.environ:
        return None
    with socket.socket(socket.AF_UNIX) as worker:
        try:
            worker.connect(os.environ[SOCKET])
            socket.send_fds(worker, [bytes(output)], [sys.stdout.fileno(), sys.stderr.fileno()])
            worker.shutdown(socket.SHUT_WR)
            if worker.recv(len(BEGUN), socket.MSG_WAITALL) != BEGUN:
                return None
        except OSError:
            return None
        if status := worker.recv(1):
            return status[0]
    print("Error: this job's process ended early. It may have run out of memory.", file=sys.stderr)
    return 1
