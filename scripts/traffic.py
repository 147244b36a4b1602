"""Many clients at once, each of which checks every answer against the command line's."""

import gzip
import http.client
import json
import random
import subprocess
import threading
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from time import monotonic, sleep

from scripts.serving import VOLTERRA, Server, exchange, free_port, proxy, volterra

RIGHT = "200"
# However the caller ends, a client stops by itself after this long.
MOST_SECONDS = 600


@dataclass
class Call:
    path: str
    body: bytes
    headers: dict[str, str]
    expected: bytes


def prepare(endpoint: str, request: object, form: str = "csv", compressed: bool = False) -> Call:
    """`form` is csv or ndjson, which hold no timings and so are the same on every run."""
    body = json.dumps(request).encode()
    command = [str(VOLTERRA), endpoint, "--format", form]
    expected = subprocess.run(command, input=body, capture_output=True, check=True).stdout
    headers = {"Accept-Encoding": "gzip"} if compressed else {}
    return Call(f"/{endpoint}?format={form}", body, headers, expected)


def verdict(connection: http.client.HTTPConnection, call: Call) -> str:
    try:
        reply = exchange(connection, call.path, call.body, call.headers)
        body = gzip.decompress(reply.body) if reply.headers["Content-Encoding"] else reply.body
    except (OSError, EOFError, http.client.HTTPException) as error:
        connection.close()
        return type(error).__name__
    return "wrong answer" if reply.status == 200 and body != call.expected else str(reply.status)


@contextmanager
def traffic(server: Server, calls: Sequence[Call], clients: int) -> Iterator[Counter[str]]:
    """Keeps that many connections busy while the block runs, and counts their verdicts."""
    verdicts: Counter[str] = Counter()
    lock = threading.Lock()
    stop = threading.Event()
    deadline = monotonic() + MOST_SECONDS

    def client(seed: int) -> None:
        choices = random.Random(seed)
        with closing(server.connect()) as connection:
            while not stop.is_set() and monotonic() < deadline:
                outcome = verdict(connection, choices.choice(calls))
                with lock:
                    verdicts[outcome] += 1
                if outcome != RIGHT:
                    sleep(0.05)

    threads = [threading.Thread(target=client, args=(seed,)) for seed in range(clients)]
    for thread in threads:
        thread.start()
    try:
        yield verdicts
    finally:
        stop.set()
        for thread in threads:
            thread.join()


def await_solves(server: Server, count: int) -> None:
    deadline = monotonic() + 60
    while server.metric('volterra_requests_total{route="simulate",status="200"}') < count:
        if monotonic() > deadline:
            raise TimeoutError("the proxy sends this instance nothing")
        sleep(0.02)


def restart_under_load(restarts: int, clients: int) -> Counter[str]:
    """Restarts each of two instances in turn behind the shipped proxy, and counts the verdicts."""
    sizes = (11, 201, 20_000)
    calls = [prepare("simulate", {"model": "scavenger", "output": {"points": n}}) for n in sizes]
    ports = [free_port(), free_port()]
    with ExitStack() as first, ExitStack() as second, proxy(ports) as front:
        lives = [first, second]
        servers = [life.enter_context(volterra(port=port)) for life, port in zip(lives, ports)]
        with traffic(front, calls, clients) as verdicts:
            for turn in range(restarts):
                for server in servers:
                    await_solves(server, 3 * clients)
                side = turn % 2
                lives[side].close()
                servers[side] = lives[side].enter_context(volterra(port=ports[side]))
            await_solves(servers[(restarts - 1) % 2], clients)
    return verdicts
