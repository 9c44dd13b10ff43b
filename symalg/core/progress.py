"""Progress bars that appear only for long runs, and only where a person is watching."""

import sys

from tqdm import tqdm

DELAY_SECONDS = 2.0


def progress(description: str, unit: str, total: int | None = None) -> tqdm:
    on_terminal = getattr(sys.stderr, "isatty", lambda: False)()
    in_notebook = type(sys.stderr).__module__.startswith("ipykernel")
    return tqdm(
        desc=description,
        unit=f" {unit}",
        total=total,
        delay=DELAY_SECONDS,
        leave=False,
        disable=not (on_terminal or in_notebook),
    )
