"""Prints the tables of docs/benchmarks.md."""

import os
import platform
from importlib import import_module
from importlib.metadata import version
from inspect import signature

import click

# Each part's module and function. They load on demand, so that a part needs only its own peer installed.
_PARTS = {
    "storm": ("derivation", "report_storm"),
    "storm-sizes": ("derivation", "report_storms_sizes"),
    "sympy": ("derivation", "report_sympy"),
    "large": ("derivation", "report_large"),
    "eval": ("large_chains", "report_eval"),
    "curve": ("curves", "report"),
    "wide": ("wide_chains", "report_storm"),
    "million": ("wide_chains", "report_growth"),
    "stiff": ("wide_chains", "report_accuracy"),
    "start-up": ("large_chains", "report_start_up"),
    "units": ("independent_units", "report"),
    "clocks": ("competing_clocks", "report"),
    "papers": ("papers", "report"),
    "code": ("generated_code", "report"),
    "diff": ("derivatives", "report"),
    "workbench": ("workbench", "report"),
    "sizes": ("formula_sizes", "report"),
}
_ONLY_BY_NAME = {"storm-sizes"}  # it takes half an hour, and what it finds is recorded


@click.command()
@click.argument("parts", nargs=-1, type=click.Choice(list(_PARTS)))
@click.option("--cap", default=10.0, show_default=True, help="CPU seconds for each run of Storm and SymPy.")
@click.option("--points", default=100_000, show_default=True, help="The size of arrays for generated code.")
def main(parts: tuple[str, ...], **options: float) -> None:
    """Run the benchmarks, or only some PARTS. Each takes a minute or two."""
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # idle threads spin, which would count as CPU time
    packages = ", ".join(f"{name} {version(name)}" for name in ("python-flint", "sympy", "numpy"))
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}, {packages}")
    for part in parts or (part for part in _PARTS if part not in _ONLY_BY_NAME):
        print(f"\n## {part}\n", flush=True)
        module, name = _PARTS[part]
        report = getattr(import_module(f"benchmarks.{module}"), name)
        report(**{option: options[option] for option in signature(report).parameters})


if __name__ == "__main__":
    main()
