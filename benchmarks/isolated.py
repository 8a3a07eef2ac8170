"""Runs one measurement in a fresh process, under a cap on time and memory."""

import multiprocessing
import os
import resource
import time
from collections.abc import Callable
from multiprocessing.connection import Connection
from typing import Any, NamedTuple

_MEMORY_CAP = 8 << 30
_START_UP = 2.0  # seconds allowed for imports and loading, beyond the cap


class Measured(NamedTuple):
    seconds: float
    megabytes: float  # the peak of the whole process
    answer: Any


# Does what is not timed, and gives the work that is. That gives a function for the answer, again not timed.
Trial = Callable[..., Callable[[], Callable[[], Any]]]


def measure(trial: Trial, arguments: tuple[Any, ...], cap: float) -> Measured | None:
    """The best of up to five runs within a second, each set up anew. None if there is no answer in time."""
    context = multiprocessing.get_context("spawn")
    receiving, sending = context.Pipe(duplex=False)
    process = context.Process(target=_child, args=(trial, arguments, sending))
    process.start()
    sending.close()
    try:
        timing = receiving.recv() if receiving.poll(cap + _START_UP) else None
        return Measured(timing[0], timing[1], receiving.recv()) if timing and timing[0] <= cap else None
    except EOFError:
        return None
    finally:
        process.kill()
        process.join()


def _child(trial: Trial, arguments: tuple[Any, ...], results: Connection) -> None:
    resource.setrlimit(resource.RLIMIT_AS, (_MEMORY_CAP, _MEMORY_CAP))
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # Storm logs to standard output
    times: list[float] = []
    while len(times) < 5 and sum(times) < 0.5:
        work = trial(*arguments)
        start = time.perf_counter()
        answer = work()
        times.append(time.perf_counter() - start)
    results.send((min(times), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024))
    results.send(answer())
