"""The usual way to serve this model: FastAPI around SciPy's odeint."""

import numpy as np
from fastapi import FastAPI
from fastapi.responses import JSONResponse
from pydantic import BaseModel
from scipy.integrate import odeint


class Request(BaseModel):
    parameters: dict[str, float]
    initial: list[float]
    t_span: tuple[float, float]
    rtol: float
    output: dict[str, int]


def rates(state: list[float], _: float, a: float, b: float, c: float, d: float) -> list[float]:
    x, y = state
    return [x * (a - b * y), y * (d * x - c)]


# Both choices favour the peer: async spares it a change of threads, and a ready JSONResponse
# spares it FastAPI's slow walk over every number.
async def simulate(request: Request) -> JSONResponse:
    times = np.linspace(*request.t_span, request.output["points"])
    parameters = tuple(request.parameters[name] for name in "abcd")
    states = odeint(rates, request.initial, times, parameters, rtol=request.rtol, atol=1e-12)
    rows = np.column_stack([times, states]).tolist()
    return JSONResponse({"columns": ["t", "x", "y"], "data": rows, "status": "ok"})


app = FastAPI()
app.post("/simulate")(simulate)
