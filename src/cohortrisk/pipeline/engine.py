"""Snakemake's own command, without the second and a half that it takes to end."""

import gc
import threading

if __name__ == "__main__":
    gc.set_threshold(100_000)  # Imports make many objects and no garbage.
    from snakemake.cli import main

    try:
        main()
    finally:
        # Its scheduler leaves timers that would only wake it, and Python waits for them.
        for thread in threading.enumerate():
            if isinstance(thread, threading.Timer):
                thread.cancel()
        gc.freeze()
