"""Timing and reporting for all benchmarks."""

import json
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any


def best_times(*functions: Callable[[], Any], repeats: int = 7) -> list[float]:
    """The fastest run of each after a warm-up. They take turns, so that they share any noise."""
    best = [float("inf")] * len(functions)
    for turn in range(repeats + 1):
        for n, function in enumerate(functions):
            # BLAS threads spin for a while after a call, and would slow whichever comes next.
            time.sleep(0.12)
            start = time.perf_counter()
            function()
            if turn:
                best[n] = min(best[n], time.perf_counter() - start)
    return best


def median_time(function: Callable[[], object], seconds: float = 0.4, least: int = 3) -> float:
    """Of calls back to back. The median leaves out a first call that loads or compiles."""
    start = time.perf_counter()
    function()
    times = [time.perf_counter() - start]
    end = time.perf_counter() + seconds
    while (start := time.perf_counter()) < end or len(times) < least:
        function()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def in_new_process(script: str, *arguments: str) -> Any:
    """Run a benchmark script cold, and return the JSON on its last line."""
    output = subprocess.run(
        [sys.executable, script, *arguments], capture_output=True, text=True, check=True
    )
    return json.loads(output.stdout.splitlines()[-1])


def peak_megabytes() -> float:
    """Of this process, on Linux. getrusage would also count the parent before the fork."""
    return int(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0]) / 1e3


def report(
    work: str, ours: float, baseline: float, target: float | None = None, unit: str = "s"
) -> None:
    ratio = ours / baseline
    verdict = (
        "" if target is None else f"target {target:g}: {'met' if ratio <= target else 'MISSED'}"
    )
    print(
        f"{work:<52} {ours:9.4g} {unit} / {baseline:9.4g} {unit} = {ratio:7.3f}  {verdict}",
        flush=True,
    )
