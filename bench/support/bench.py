"""Timing and reporting for the benchmarks in Python. bench.h prints the same tables."""

import os
import time
from collections.abc import Callable
from pathlib import Path

from scripts.serving import BUILD, VOLTERRA

__all__ = ["BUILD", "VOLTERRA", "duration", "pin", "program", "report", "seconds", "title"]

TOTAL_SECONDS = 0.5
LEAST_CALLS = 3


def program(benchmark: str) -> Path:
    """The program built from the C and C++ files of bench/<benchmark>."""
    return BUILD / "bench" / benchmark / "program"


def pin() -> None:
    """Keeps this process, and those that it starts, on one core."""
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})


def seconds(work: Callable[[], object]) -> float:
    """The seconds that one call takes: the best of several, in about half a second."""
    times: list[float] = []
    end = time.perf_counter() + TOTAL_SECONDS
    while len(times) < LEAST_CALLS or time.perf_counter() < end:
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def title(text: str) -> None:
    """Starts a Markdown table for `report`."""
    print(f"\n### {text}\n")
    print("| Case | Volterra | Peer | Peer's time | Speed-up | Target | Notes |")
    print("|---|---|---|---|---|---|---|", flush=True)


def duration(value: float) -> str:
    if value < 1e-3:
        return f"{value * 1e6:.1f} us"
    return f"{value * 1e3:.2f} ms" if value < 1 else f"{value:.2f} s"


def report(
    name: str, ours: float, peer: str, theirs: float, target: float = 0, note: str = ""
) -> None:
    """One row, from the seconds that the same work takes us and the peer."""
    speed_up = theirs / ours
    verdict = f"{target:.3g}: {'met' if speed_up >= target else 'MISSED'}" if target else ""
    cells = [name, duration(ours), peer, duration(theirs), f"{speed_up:.2f}", verdict, note]
    print(f"| {' | '.join(cells)} |", flush=True)
