"""Requests per second under wrk, against FastAPI and odeint. Usage: run.py [ROUNDS]"""

import json
import os
import re
import subprocess
import sys
import tempfile

import numpy as np
from scipy.integrate import solve_ivp

from bench.http.peer import rates
from bench.support import bench
from scripts.serving import Server, free_port, running, volterra

PARAMETERS = {"a": 1.5, "b": 1, "c": 3, "d": 1}
START = [1, 1]
SPAN = [0, 10]
REQUEST = {
    "model": "lotka_volterra",
    "parameters": PARAMETERS,
    "initial": START,
    "t_span": SPAN,
    "rtol": 1e-9,
    "output": {"points": 201},
}
CONNECTIONS = 16
TARGET = 25

CORES = sorted(os.sched_getaffinity(0))
ON_SERVER_CORE = ["taskset", "-c", str(CORES[-1])]
ON_CLIENT_CORE = ["taskset", "-c", str(CORES[0])]


def achieved_error(server: Server) -> float:
    rows = np.array(json.loads(server.fetch("/simulate", REQUEST).body)["data"])
    truth = solve_ivp(
        lambda t, state: rates(state, t, *PARAMETERS.values()),
        SPAN, START, "DOP853", rows[:, 0], rtol=1e-13, atol=1e-15,
    ).y.T
    return float(np.max(np.abs(rows[:, 1:] / truth - 1)))


def requests_per_second(url: str) -> float:
    with tempfile.NamedTemporaryFile("w", suffix=".lua") as script:
        script.write('wrk.method = "POST"\nwrk.headers["Content-Type"] = "application/json"\n')
        script.write(f"wrk.body = [=[{json.dumps(REQUEST)}]=]\n")
        script.flush()
        load = ["wrk", "-t1", f"-c{CONNECTIONS}", "-d1s", "-s", script.name]
        report = subprocess.check_output([*ON_CLIENT_CORE, *load, url]).decode()
    rate = re.search(r"Requests/sec:\s*([\d.]+)", report)
    if not rate or "Non-2xx" in report or "Socket errors" in report:
        raise RuntimeError(report)
    return float(rate[1])


def main(rounds: int) -> None:
    port = free_port()
    uvicorn = [sys.executable, "-m", "uvicorn", "bench.http.peer:app", "--no-access-log"]
    with (
        volterra(prefix=ON_SERVER_CORE) as ours,
        running([*ON_SERVER_CORE, *uvicorn, "--port", str(port)], port) as peer,
    ):
        errors = [achieved_error(server) for server in (ours, peer)]
        urls = [ours.url("/simulate"), peer.url("/simulate"), peer.url("/tuned")]
        # In turns, so that a change in the machine's speed touches all.
        turns = [[requests_per_second(url) for url in urls] for _ in range(rounds)]
    our_rate, plain, tuned = (max(side) for side in zip(*turns))

    bench.title(f"HTTP: one core each, {CONNECTIONS} connections, the best of {rounds} seconds")
    peers = [("FastAPI + odeint", plain, TARGET), ("the same, async with JSONResponse", tuned, 0)]
    for name, rate, target in peers:
        note = (
            f"{our_rate:,.0f} against {rate:,.0f} requests/s; "
            f"error {errors[0]:.0e} against {errors[1]:.0e}"
        )
        bench.report("Lotka-Volterra, 201 points", 1 / our_rate, name, 1 / rate, target, note)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 10)
