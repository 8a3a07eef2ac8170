"""`eval` in doubles on large chains, and the start-up time of the command."""

import subprocess
import sys
import time
from collections.abc import Callable
from typing import Any

from benchmarks.cases import Case
from benchmarks.isolated import measure
from benchmarks.solvers import Work
from derive.api.model import Model

_SIZES = (44, 140, 446)
_RATES = {"lambda": "0.0005", "mu1": "0.1", "mu2": "0.05"}


def evaluated(n: int) -> Work:
    model = Model(Case("tandem_repair", n).load())

    def work() -> Callable[[], Any]:
        value = model.evaluate("unavailability", _RATES)
        return lambda: (len(model.states), value)

    return work


def product_form(n: int) -> Any:
    """The unavailability of tandem_repair, which is a closed queueing network, in mpmath."""
    from mpmath import ff, mp, mpf

    with mp.workdps(40):
        first, second = (mpf(_RATES["lambda"]) / mpf(_RATES[rate]) for rate in ("mu1", "mu2"))
        levels = [ff(n, k) * (second ** (k + 1) - first ** (k + 1)) / (second - first) for k in range(n + 1)]
        return levels[-1] / sum(levels)


def report_eval(yardstick: float) -> None:
    print("| tandem_repair | states | time (s) | in T | MB | unavailability | relative error |")
    print("| --- |" + " ---: |" * 6)
    for n in _SIZES:
        found = measure(evaluated, (n,), 600)
        assert found, f"no answer for n={n}"
        states, value = found.answer
        error = float(abs(value / product_form(n) - 1))
        cost = f"{found.seconds:.2g} | {found.seconds / yardstick:.2g} | {found.megabytes:.0f}"
        print(f"| n={n} | {states:,} | {cost} | {value:.3g} | {error:.0e} |", flush=True)


def report_start_up() -> None:
    def seconds(*arguments: str) -> float:
        times = []
        for _ in range(9):
            start = time.perf_counter()
            subprocess.run([sys.executable, *arguments], check=True, stdout=subprocess.DEVNULL)
            times.append(time.perf_counter() - start)
        return min(times)

    sympy = seconds("-c", "import sympy")
    print("| command | time (s) | ratio |\n| --- | ---: | ---: |")
    print(f'| `python -c "import sympy"` | {sympy:.3f} | 1 |')
    for command in ("solve active_parallel", "--help"):
        ours = seconds("-m", "derive", *command.split())
        print(f"| `derive {command}` | {ours:.3f} | {ours / sympy:.2f} |")
