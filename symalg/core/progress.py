"""Progress bars that appear only for long runs, and only where a person is watching."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from tqdm import tqdm

DELAY_SECONDS = 2.0

_innermost: ContextVar[tqdm | None] = ContextVar("progress bar", default=None)


@contextmanager
def progress(description: str, unit: str, total: int | None = None) -> Iterator[tqdm]:
    on_terminal = getattr(sys.stderr, "isatty", lambda: False)()
    in_notebook = type(sys.stderr).__module__.startswith("ipykernel")
    with tqdm(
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
    """Keep the bar's clock running during one long step."""
    if (bar := _innermost.get()) is not None:
        bar.update(0)
