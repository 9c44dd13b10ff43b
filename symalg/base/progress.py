"""Progress bars that appear only for long runs, and only where a person is watching."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from tqdm.std import TqdmDefaultWriteLock, tqdm

DELAY_SECONDS = 2.0


class _Bar(tqdm):
    """A bar without tqdm's side effects.

    A plain bar, even if hidden, leaves a thread running and fixes multiprocessing's start method.
    """

    monitor_interval = 0
    _lock = TqdmDefaultWriteLock.th_lock  # the part of tqdm's lock that is for threads


if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_Bar._lock.acquire,
        after_in_parent=_Bar._lock.release,
        after_in_child=_Bar._lock.release,
    )

_innermost: ContextVar[tqdm | None] = ContextVar("progress bar", default=None)


@contextmanager
def progress(description: str, unit: str, total: int | None = None) -> Iterator[tqdm]:
    """Show a bar in a terminal or notebook, once the block has run for `DELAY_SECONDS`."""
    on_terminal = getattr(sys.stderr, "isatty", lambda: False)()
    in_notebook = type(sys.stderr).__module__.startswith("ipykernel")
    with _Bar(
        desc=description,
        unit=f" {unit}",
        total=total,
        delay=DELAY_SECONDS,
        miniters=0,
        leave=False,
        disable=not (on_terminal or in_notebook),
    ) as bar:
        token = _innermost.set(bar)
        try:
            yield bar
        finally:
            _innermost.reset(token)


def heartbeat() -> None:
    """Keep the clock of the innermost bar running during one long step."""
    if (bar := _innermost.get()) is not None:
        bar.update(0)
