"""Arb's working precision, which FLINT keeps in one variable for the whole process."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from flint import ctx

_lock = threading.RLock()

# A child must not start with the lock held, or the precision changed, by a thread that it lacks.
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_lock.acquire, after_in_parent=_lock.release, after_in_child=_lock.release
    )


@contextmanager
def working_precision(bits: int) -> Iterator[None]:
    """Set the precision for a block, in one thread at a time, so that the user's is restored."""
    with _lock, ctx.workprec(bits):
        yield
