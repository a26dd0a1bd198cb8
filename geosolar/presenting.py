"""How a running function shows its progress and its findings to whoever is watching.

In a script nobody is, and nothing is printed. The command line installs an audience.
"""

from collections.abc import Iterable
from contextvars import ContextVar
from typing import Any, Protocol, TypeVar

Step = TypeVar("Step")


class Audience(Protocol):
    def track(self, steps: Iterable[Step], description: str, total: int) -> Iterable[Step]: ...

    def note(self, message: str) -> None: ...

    def present(self, document: Any) -> None: ...


AUDIENCE: ContextVar[Audience | None] = ContextVar("audience", default=None)


def track(steps: Iterable[Step], description: str, total: int) -> Iterable[Step]:
    """Pass `steps` through while showing how many of `total` are done."""
    audience = AUDIENCE.get()
    return audience.track(steps, description, total) if audience else steps


def note(message: str) -> None:
    if audience := AUDIENCE.get():
        audience.note(message)


def present(document: Any) -> None:
    if audience := AUDIENCE.get():
        audience.present(document)
