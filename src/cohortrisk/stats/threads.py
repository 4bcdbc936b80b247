"""Holding BLAS to one thread."""

from functools import cache
from typing import Any

from threadpoolctl import ThreadpoolController


@cache
def _controller() -> Any:
    return ThreadpoolController()


def one_thread() -> Any:
    """A context in which BLAS has one thread, so that its sums do not depend on the number of cores."""
    return _controller().limit(limits=1, user_api="blas")
