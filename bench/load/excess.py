"""Requests past each default limit, on each route that it applies to, and heavy legal ones."""

import json
from collections.abc import Iterator

MODEL: dict[str, object] = {"model": "lotka_volterra"}
TIMEOUT = 1
# With these a problem is a whole request for its route.
ROUTES: dict[str, dict[str, object]] = {
    "/simulate": {},
    "/compare": {},
    "/fem1d": {"diffusion": 1},
    "/sweep": {"vary": {"x": [1, 2]}},
}


def compact(request: object) -> bytes:
    return json.dumps(request, separators=(",", ":")).encode()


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
        yield f"{name} in {path}", path, compact(request), flag


def heavy_problems() -> Iterator[tuple[str, dict[str, object]]]:
    for count in (20_000, 300_000):
        yield f"{count} terms", text_model("+".join(f"sin({k}*x)" for k in range(count)))
        yield f"{count} factors", text_model("*".join(f"(1-{k}e-12*x)" for k in range(count)))
        yield f"{count} switches", text_model("+".join(f"(t>{k}e-6)" for k in range(count)))
    names = [f"x{i}" for i in range(1, 1000)]
    yield "coupled species", text_model(f"-sin(x*{'*'.join(names)})", 1000)
    community = {
        "species": ["x", *names],
        "growth": [1] * 1000,
        "interactions": [[-1e4 if i == j else -1 for j in range(1000)] for i in range(1000)],
    }
    yield "community", {"model": community, "initial": [1] * 1000, "t_span": [0, 1000]}


def within_the_limits(methods: list[str]) -> Iterator[tuple[str, str, bytes]]:
    """A name, the route and the body of requests whose smallest piece of work is large."""
    for name, problem in heavy_problems():
        variants = [(path, path, fields) for path, fields in ROUTES.items()]
        variants += [(method, "/simulate", {"method": method}) for method in methods]
        for variant, path, fields in variants:
            yield f"{name} by {variant}", path, compact(problem | fields | {"timeout": TIMEOUT})
