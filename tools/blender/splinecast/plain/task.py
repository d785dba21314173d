"""Long work is a generator: it yields its progress often, and closing it cancels it."""
from collections.abc import Generator
from typing import NamedTuple, TypeVar

T = TypeVar("T")


class Progress(NamedTuple):
    stage: str
    fraction: float = 0.0


Task = Generator[Progress, None, T]


class Failure(Exception):
    """Its text is for the user, and says what to do."""
