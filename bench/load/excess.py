"""Requests that pass each default limit, on each route that it applies to."""

import json
from collections.abc import Iterator

MODEL: dict[str, object] = {"model": "lotka_volterra"}
# With these a problem is a whole request for its route.
ROUTES: dict[str, dict[str, object]] = {
    "/simulate": {},
    "/compare": {},
    "/fem1d": {"diffusion": 1},
    "/sweep": {"vary": {"x": [1, 2]}},
}


def text_model(rate: str, species: int = 1) -> dict[str, object]:
    names = ["x", *(f"x{i}" for i in range(1, species))]
    equations = dict.fromkeys(names, rate)
    return {"model": {"equations": equations}, "initial": [1] * species, "t_span": [0, 1]}


def problems() -> Iterator[tuple[str, dict[str, object], str]]:
    yield "body", {"model": " " * (9 << 20)}, "--max-body"
    yield "parentheses", text_model("(" * 1_000_000 + "x"), "--max-expression-nesting"
    yield "signs", text_model("-" * 1_000_000 + "x"), "--max-expression-nesting"
    yield "powers", text_model("x^" * 1_000_000 + "x"), "--max-expression-nesting"
    yield "species", text_model("-x", 300_000), "--max-species"
    yield "points", MODEL | {"output": {"points": 10_000_001}}, "--max-output-times"
    yield "every", MODEL | {"output": {"every": 1e-300}}, "--max-output-times"
    yield "values", MODEL | {"initial": [0] * 4_000_000}, "--max-request-memory"


def requests() -> Iterator[tuple[str, str, object, str]]:
    for name, problem, flag in problems():
        for path, fields in ROUTES.items():
            yield name, path, problem | fields, flag
    elements = {"name": "feom", "elements": 1_000_001}
    yield "elements", "/simulate", MODEL | {"method": elements}, "--max-elements"
    yield "events", "/simulate", MODEL | {"events": [{"when": "x"}] * 1001}, "--max-events"
    yield "methods", "/compare", MODEL | {"methods": ["rk4"] * 33}, "--max-methods"
    space = MODEL | ROUTES["/fem1d"]
    yield "elements", "/fem1d", space | {"elements": 1_000_001}, "--max-elements"
    crowd = space | text_model("-x", 100) | {"elements": 1_000_000}
    yield "unknowns", "/fem1d", crowd, "--max-request-memory"
    axis = {"from": 1, "to": 2, "count": 100_000}
    yield "cases", "/sweep", MODEL | {"vary": dict.fromkeys("abcd", axis)}, "--max-cases"
    bands = MODEL | {"vary": {"a": axis | {"count": 10_000_000}}, "report": "bands"}
    yield "bands", "/sweep", bands, "--max-request-memory"


def past_the_limits() -> Iterator[tuple[str, str, bytes, str]]:
    """A name, the route, the body, and the flag that the refusal must name."""
    for path in ROUTES:
        yield f"nesting in {path}", path, b"[" * 4_000_000, "--max-json-nesting"
    for name, path, request, flag in requests():
        yield f"{name} in {path}", path, json.dumps(request, separators=(",", ":")).encode(), flag
