"""Rewrites the tables of docs/validation.md from runs of build/volterra.

Run it from the root of the checkout. Each table stands between `<!-- NAME -->` and `<!-- end -->`.
"""

import json
import re
import subprocess
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

Json = dict[str, Any]
PAGE = Path("docs/validation.md")


def load(path: str) -> Json:
    document: Json = json.loads(Path(path).read_text(encoding="utf-8"))
    return document


CASES = {case["id"]: case for case in load("tests/data/ode_cases.json")["cases"]}
PRINTED = {t["id"]: t["printed"] for t in load("tests/data/published_tables.json")["tables"]}


def run(endpoint: str, request: Json) -> Json:
    output = subprocess.check_output(["build/volterra", endpoint], input=json.dumps(request),
                                     text=True)
    answer: Json = json.loads(output)
    return answer


def compare(example: str, **changes: Any) -> dict[str, Json]:
    """The results of an example of /compare, by label."""
    answer = run("compare", load(f"examples/compare/{example}.json") | changes)
    return {result["label"]: result for result in answer["results"]}


def table(header: list[str], rows: Iterable[list[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def digits(value: float) -> str:
    return f"{value:.7g}".replace("e-0", "e-")


def size(value: float) -> str:
    return f"{value:.1e}".replace("e-0", "e-").replace("e+00", "").replace("e+0", "e")


def defaults() -> str:
    rows = []
    for name, case in CASES.items():
        request = {field: case[field] for field in ("model", "parameters", "initial", "t_span")}
        answer = run("simulate", request | {"output": {"times": case["t"]}, "estimate_error": True})
        truth = list(case["y"].values())
        error = max(abs(row[i + 1] / values[k] - 1)
                    for k, row in enumerate(answer["data"]) for i, values in enumerate(truth))
        rows.append([f"`{name}`", size(min(min(values) for values in truth)),
                     size(error), size(answer["error_estimate"]["max_rel"])])
    return table(["Example", "Smallest value", "Largest relative error", "`estimate_error`"], rows)


def beside_printed(example: str, case: str, species: str, printed: dict[str, list[float]]) -> str:
    results = compare(example)
    column = 1 + list(CASES[case]["y"]).index(species)
    columns = {
        **printed,
        "Our `rk4`": [row[column] for row in results["rk4"]["data"]],
        "Our `rkf45`": [row[column] for row in results["rkf45"]["data"]],
        f"True {species}": CASES[case]["y"][species],
    }
    rows = ([str(t), *(digits(values[t]) for values in columns.values())] for t in range(1, 11))
    return table(["t", *columns], rows)


def scavenger_table2() -> str:
    printed = PRINTED["scavenger-table2"]
    return "\n".join(
        beside_printed("rkf45-rk4-table2", "scavenger-case1", species,
                       {f"Printed {name}": printed[f"{name.lower()}_{species}"]
                        for name in ("RK4", "RKF45")})
        for species in "xyz")


def scavenger_table3() -> str:
    return "\n".join(
        beside_printed("rkf45-rk4-table3", "logistic-case2", species,
                       {"Printed": PRINTED["logistic-table3"][species]})
        for species in "xy")


def scavenger_tolerances() -> str:
    rows = ([f"`{json.dumps(result['method'])}`", size(result["max_rel_error"]),
             str(result["stats"]["evaluations"])]
            for result in compare("rkf45-rk4-table2").values())
    return table(["Method", "Largest relative error", "Evaluations"], rows)


def feom_table1() -> str:
    results = compare("feom-rk4-table1")
    linear = results["feom linear"]

    def printed(method: str, t: int) -> list[float]:
        return [PRINTED["feom-table1"][f"{method}_{species}"][t] for species in "xyz"]

    def row(t: int) -> list[str]:
        cells = [printed("feom", t), linear["rel_error"][t][1:], linear["residual"][t][1:],
                 results["feom quadratic"]["rel_error"][t][1:],
                 printed("rk4", t), results["rk4"]["rel_error"][t][1:]]
        return [str(t), *(size(max(values)) if any(values) else "0" for values in cells)]

    return table(["t", "Printed FEOM", "Linear, error", "Linear, residual", "Quadratic, error",
                  "Printed RK4", "`rk4`, error"], map(row, range(9)))


def series() -> str:
    exact = {(entry["case"], json.dumps(entry["method"])): entry["until"]
             for entry in load("tests/data/valid_until.json")["cases"]}
    methods: list[Json] = [{"name": "vim", "iterations": iterations, "multiplier": multiplier}
                           for multiplier in ("exponential", "simple") for iterations in (2, 4)]
    methods += [{"name": "psm", "degree": degree} for degree in (5, 10, 20)]

    def cell(method: Json, number: int) -> str:
        (result,) = compare(f"series-case{number}", methods=[method]).values()
        truth = exact[f"lotka-volterra-case{number}", json.dumps(method)]
        return f"{result['valid_until']:.4f} ({truth:.4f})"

    rows = ([", ".join(map(str, method.values())), *(cell(method, n) for n in range(1, 5))]
            for method in methods)
    return table(["Method", *(f"Case {n}" for n in range(1, 5))], rows)


def mvim() -> str:
    cases = [compare(f"mvim-rk4-case{number}") for number in range(1, 5)]
    rows = ([label, *(size(case[label]["max_rel_error"]) for case in cases)] for label in cases[0])
    return table(["Method, iterations", *(f"Case {n}" for n in range(1, 5))], rows)


def euler() -> str:
    rows = ([f"`{label}`", f"{max(row[1] for row in result['data']):.1f}",
             size(result["invariant_drift"]), f"{result['valid_until']:.1f}"]
            for label, result in compare("euler-code1").items())
    return table(["Method", "Peak of the prey", "`invariant_drift`", "`valid_until`"], rows)


TABLES: list[Callable[[], str]] = [defaults, scavenger_table2, scavenger_tolerances,
                                   scavenger_table3, feom_table1, series, mvim, euler]


def main() -> None:
    makers = {make.__name__: make for make in TABLES}
    page = re.sub(r"<!-- (\w+) -->\n.*?<!-- end -->",
                  lambda found: f"<!-- {found[1]} -->\n{makers[found[1]]()}<!-- end -->",
                  PAGE.read_text(encoding="utf-8"), flags=re.DOTALL)
    PAGE.write_text(page, encoding="utf-8")


if __name__ == "__main__":
    main()
