"""A property that is worked out once, when first read."""

from collections.abc import Callable
from contextlib import nullcontext
from functools import cached_property
from typing import Any, TypeVar

T = TypeVar("T")


class lazy(cached_property[T]):
    """`cached_property` without Python 3.11's lock, which all instances share and so threads queue for."""

    def __init__(self, find: Callable[[Any], T]) -> None:
        super().__init__(find)
        self.lock = nullcontext()
