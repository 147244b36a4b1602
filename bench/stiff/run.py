"""`auto` against GSL (see main.c) and against SciPy's LSODA, on the problems of problems.c.

LSODA is called through `odeint`, which is its fastest form in SciPy.
"""

import subprocess
import warnings
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.integrate import odeint

from bench.support import bench

State = NDArray[np.float64]

TARGET_ERROR = 1e-6
SMALL = 1e-4  # as in main.c
IN_A_ROW = 4  # as in bench/support/equal_error.c


def robertson(y: State, _: float) -> list[float]:
    a, b, c = y.tolist()
    slow, fast = -0.04 * a + 1e4 * b * c, 3e7 * b * b
    return [slow, -slow - fast, fast]


def hires(y: State, _: float) -> list[float]:
    y1, y2, y3, y4, y5, y6, y7, y8 = y.tolist()
    bound = 280 * y6 * y8
    return [
        -1.71 * y1 + 0.43 * y2 + 8.32 * y3 + 0.0007,
        1.71 * y1 - 8.75 * y2,
        -10.03 * y3 + 0.43 * y4 + 0.035 * y5,
        8.32 * y2 + 1.71 * y3 - 1.12 * y4,
        -1.745 * y5 + 0.43 * y6 + 0.43 * y7,
        -bound + 0.69 * y4 + 1.71 * y5 - 0.43 * y6 + 0.69 * y7,
        bound - 1.81 * y7,
        1.81 * y7 - bound,
    ]


def van_der_pol(y: State, _: float) -> list[float]:
    x, v = y.tolist()
    return [v, 1000 * (1 - x * x) * v - x]


RATES = {"Robertson": robertson, "HIRES": hires, "Van der Pol": van_der_pol}


@dataclass
class Problem:
    rates: Callable[[State, float], list[float]]
    t1: float
    initial: list[float]
    published: list[float]

    def error_at(self, rtol: float) -> float:
        rows = odeint(
            self.rates, self.initial, [0, self.t1], rtol=rtol, atol=SMALL * rtol, mxstep=100_000
        )
        pairs = zip(rows[-1], self.published)
        return float(max(abs(value - truth) / (abs(truth) + SMALL) for value, truth in pairs))

    def loosest_tolerance(self) -> float:
        met: list[float] = []
        for eighths in range(3 * 8, 13 * 8):
            rtol = 10 ** (-eighths / 8)
            met = [*met, rtol] if self.error_at(rtol) <= TARGET_ERROR else []
            if len(met) == IN_A_ROW:
                return met[0]
        raise SystemExit("LSODA does not reach the error")


def main() -> None:
    bench.pin()
    warnings.simplefilter("ignore")  # LSODA gives up at some of the loosest tolerances
    ran = subprocess.run([bench.program("stiff")], stderr=subprocess.PIPE, text=True, check=True)
    for line in ran.stderr.splitlines():
        name, *fields = line.split(",")
        ours, our_error, t1, *pairs = map(float, fields)
        problem = Problem(RATES[name], t1, pairs[0::2], pairs[1::2])
        rtol = problem.loosest_tolerance()
        theirs = bench.seconds(lambda: problem.error_at(rtol))
        note = f"errors {our_error:.1e} and {problem.error_at(rtol):.1e}"
        bench.report(name, ours, "SciPy LSODA", theirs, 10, note)


if __name__ == "__main__":
    main()
