"""The same problems in NumPy and SciPy, written for speed."""

import numpy as np
from numpy.typing import NDArray
from scipy.integrate import odeint
from scipy.linalg.lapack import dpttrf, dpttrs

Array = NDArray[np.float64]

# Code-2 of Biswas 2023.
RATES = {"a": 0.1, "b": 0.02, "c": 0.1, "d": 0.003}
DIFFUSION = 1e-4
DT = 0.3
STEPS = 1000

# Hairer and Wanner 1996, IV.1.
BRUSSELATOR_DIFFUSION = 1 / 50
TIMES = list(range(1, 11))


def semi_implicit(elements: int) -> Array:
    """The last values, by species and node. Both species share one factorisation."""
    a, b, c, d = RATES.values()
    h = 1 / elements
    position = np.arange(elements + 1) / elements
    weight = np.full(elements + 1, h)
    weight[[0, -1]] /= 2
    stiffness = DT * DIFFUSION / h
    mass_diagonal = 2 * weight / 3
    diagonal, beside, _ = dpttrf(
        mass_diagonal + 2 * stiffness * weight / h, np.full(elements, h / 6 - stiffness)
    )
    # M w + dt W (r w) has, on its diagonal, a constant and a multiple of the other species.
    constant = mass_diagonal + DT * np.outer([a, -c], weight)
    by_other = DT * np.outer([-b, d], weight)
    state: Array = np.outer([100.0, 10.0], (position > 0.4) & (position < 0.6))
    for _ in range(STEPS):
        load = (constant + by_other * state[::-1]) * state
        share = h / 6 * state
        load[:, 1:] += share[:, :-1]
        load[:, :-1] += share[:, 1:]
        state = dpttrs(diagonal, beside, load.T, overwrite_b=True)[0].T
    return state


def brusselator(elements: int, tolerance: float) -> Array:
    """By time, species and inner node. Lumped linear elements are these finite differences."""
    coupling = BRUSSELATOR_DIFFUSION * elements**2
    padded = np.tile([1.0, 3.0], elements + 1)
    band = np.zeros((5, 2 * (elements - 1)))
    band[0] = band[4] = coupling

    def rates(y: Array, _: float) -> Array:
        padded[2:-2] = y
        f: Array = coupling * (padded[:-4] + padded[4:] - 2 * y)
        u, v = y[::2], y[1::2]
        made = u * (u * v - 3)
        f[::2] += 1 + made - u
        f[1::2] -= made
        return f

    def jacobian(y: Array, _: float) -> Array:
        u, v = y[::2], y[1::2]
        by_u, by_v = 2 * u * v - 3, u * u
        band[1, 1::2] = by_v
        band[2, ::2] = by_u - 1 - 2 * coupling
        band[2, 1::2] = -by_v - 2 * coupling
        band[3, ::2] = -by_u
        return band

    start = padded[2:-2].copy()
    start[::2] += np.sin(2 * np.pi * np.arange(1, elements) / elements)
    rows: Array = odeint(
        rates, start, [0, *TIMES], Dfun=jacobian, ml=2, mu=2, rtol=tolerance, atol=tolerance,
        mxstep=100_000,
    )
    return rows[1:].reshape(len(TIMES), -1, 2).transpose(0, 2, 1)
