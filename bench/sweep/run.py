"""/sweep against Boost.odeint (sweep.c), and against itself on more cores and with more cases."""

import json
import os
import subprocess
import tempfile
import time
from pathlib import Path

from bench.support import bench

CASES = 100_000
TURNS = 15
TARGET_GAIN = 1.7


def write_request(folder: Path, cases: int) -> Path:
    request = {
        "model": {"equations": {"x": "x*(a - y)", "y": "-y*(3 - x)"}},
        "initial": [1, 1],
        "t_span": [0, 10],
        "vary": {"a": {"from": 1.25, "to": 1.75, "count": cases}},
    }
    path = folder / f"{cases}.json"
    path.write_text(json.dumps(request))
    return path


def command(request: Path, threads: int) -> list[str]:
    return [str(bench.VOLTERRA), "sweep", str(request), "--format=csv", f"--threads={threads}"]


def run(request: Path, threads: int = 1, copies: int = 1) -> float:
    """The seconds that the command takes, or several copies of it at once."""
    start = time.perf_counter()
    processes = [
        subprocess.Popen(command(request, threads), stdout=subprocess.DEVNULL)
        for _ in range(copies)
    ]
    if any([process.wait() for process in processes]):
        raise SystemExit("The sweep failed.")
    return time.perf_counter() - start


def peak_memory(request: Path) -> float:
    """In MiB, as last seen. The figure that `wait` gives would include this interpreter's."""
    peak = 0.0
    with subprocess.Popen(command(request, 2), stdout=subprocess.PIPE) as process:
        while process.stdout and process.stdout.read(1 << 18):
            for line in Path(f"/proc/{process.pid}/status").read_text().splitlines():
                if line.startswith("VmHWM:"):
                    peak = int(line.split()[1]) / 1024
    return peak


def report_cores(request: Path) -> None:
    turns = [(run(request), run(request, threads=2), run(request, copies=2)) for _ in range(TURNS)]
    one, two, pair = (min(times) for times in zip(*turns))
    possible = 2 * one / pair
    note = f"two independent processes gain {possible:.2f}"
    bench.report("100,000 cases, 2 threads", two, "1 thread", one, min(TARGET_GAIN, possible), note)


def report_growth(few: Path, many: Path) -> None:
    turns = [(sum(run(few) for _ in range(10)), run(many)) for _ in range(2)]
    tenfold, large = (min(times) for times in zip(*turns))
    note = f"peak memory {peak_memory(many):.1f} MiB, against {peak_memory(few):.1f} MiB"
    bench.report("500,000 cases", large, "10 sweeps of 50,000", tenfold, round(10 / 11, 2), note)


def main() -> None:
    subprocess.run([bench.program("sweep")], check=True)
    bench.title("A sweep on more cores, and with more cases")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if len(os.sched_getaffinity(0)) > 1:
            report_cores(write_request(folder, CASES))
        report_growth(write_request(folder, CASES // 2), write_request(folder, 5 * CASES))


if __name__ == "__main__":
    main()
