"""Runs DFO-LS or CMA-ES. Points and residuals go over the standard streams, one JSON line each way."""

import base64
import json
import sys
from typing import Any

import numpy as np

# The first step of each solver, where 1 is a large change. It is shorter where less of the error is left.
FIRST_STEP = 0.2
# The bridge ends the search when its budget is spent.
ENDLESS = 10**7


def residuals(points: list[Any]) -> list[Any]:
    print(json.dumps([point.tolist() for point in points]), flush=True)
    line = sys.stdin.readline()
    if not line:
        sys.exit()
    return [np.frombuffer(base64.b64decode(text), np.float32).astype(float) for text in json.loads(line)]


def run_dfols(start: Any, low: Any, high: Any, step: float, seed: int) -> None:
    import dfols

    np.random.seed(seed)
    dfols.solve(
        lambda point: residuals([point])[0],
        start,
        bounds=(low, high),
        rhobeg=min(step, 0.49 * (high - low).min()),
        rhoend=1e-3,
        maxfun=ENDLESS,
        user_params={"restarts.use_restarts": True},
    )


def run_cma(start: Any, low: Any, high: Any, step: float, seed: int) -> None:
    import cma

    options = {"bounds": [low, high], "seed": seed + 1, "verbose": -9}
    while True:
        strategy = cma.CMAEvolutionStrategy(start, step, options)
        while not strategy.stop():
            points = strategy.ask()
            strategy.tell(points, [float(residual @ residual) for residual in residuals(points)])
        options["popsize"] = 2 * strategy.popsize


if __name__ == "__main__":
    problem = json.loads(sys.stdin.readline())
    start, low, high = (np.array(problem[name], float) for name in ("start", "low", "high"))
    step = FIRST_STEP * max(0.1, min(1, problem["left"]) ** 0.5)
    {"DFO-LS": run_dfols, "CMA-ES": run_cma}[sys.argv[1]](start, low, high, step, problem["seed"])
