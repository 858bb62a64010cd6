"""Calls a function on each task, and reports every outcome in the tasks' order.

A task's failure is its own, and so is its worker's death. For that, each local worker is a pool
of one: a shared pool would fail every task in flight, and could not say which was at fault.
"""

from __future__ import annotations

import os
import threading
from collections import deque
from collections.abc import Callable, Generator, Sequence
from contextlib import ExitStack, closing
from typing import Any, NamedTuple, TypeAlias, TypeVar

from wirebook.runtime.core.outputs import remove_unfinished

T = TypeVar("T")

_MAX_ATTEMPTS = 2  # a worker may have died through no fault of its task
_DIED = "its worker died each time that it was tried"


class Outcome(NamedTuple):
    result: Any = None
    error: str | None = None


NumberedOutcomes: TypeAlias = Generator[tuple[int, Outcome], None, None]


def run_tasks(
    function: Callable[[T], object],
    tasks: Sequence[T],
    *,
    jobs: int = 1,
    cluster: str | None = None,
) -> Generator[Outcome, None, None]:
    """The function, the tasks and the results must pickle. `cluster` is a Dask scheduler."""
    if not tasks:
        return
    if cluster is None and jobs == 1:
        yield from (_attempt(function, task) for task in tasks)
        return
    early: dict[int, Outcome] = {}
    turn = 0
    with closing(
        _in_processes(function, tasks, jobs)
        if cluster is None
        else _on_dask(function, tasks, cluster)
    ) as outcomes:
        for number, outcome in outcomes:
            early[number] = outcome
            while turn in early:
                yield early.pop(turn)
                turn += 1


def _attempt(function: Callable[[T], object], task: T) -> Outcome:
    try:
        return Outcome(function(task))
    except MemoryError:
        return Outcome(error="there is not enough memory")
    except OSError as error:
        where = f"{error.filename}: " if error.filename else ""
        return Outcome(error=f"{where}{error.strerror}" if error.strerror else str(error))
    except ValueError as error:
        return Outcome(error=str(error))
    except Exception as error:
        if os.environ.get("WIREBOOK_DEBUG"):
            raise
        return Outcome(error=f"{type(error).__name__}: {error}")


def _in_processes(
    function: Callable[[T], object], tasks: Sequence[T], jobs: int
) -> NumberedOutcomes:
    import multiprocessing
    from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
    from concurrent.futures import ProcessPoolExecutor as Pool

    context = multiprocessing.get_context("spawn")  # a fork would copy locks that threads hold
    waiting = deque((number, 1) for number in range(len(tasks)))
    running: dict[Future[Outcome], tuple[Pool, int, int]] = {}
    idle: list[Pool] = []
    parent_pipe, parent_end = context.Pipe(duplex=False)
    with ExitStack() as pools, closing(parent_pipe), closing(parent_end):
        while waiting or running:
            while waiting and len(running) < jobs:
                if not idle:
                    idle.append(
                        pools.enter_context(Pool(1, context, _exit_with_parent, (parent_pipe,)))
                    )
                pool = idle.pop()
                try:
                    future = pool.submit(_attempt, function, tasks[waiting[0][0]])
                except BrokenExecutor:  # it died while it was idle
                    continue
                running[future] = pool, *waiting.popleft()
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                pool, number, attempt = running.pop(future)
                if not isinstance(future.exception(), BrokenExecutor):
                    idle.append(pool)
                    yield number, future.result()
                    continue
                pool.shutdown()
                if attempt < _MAX_ATTEMPTS:
                    waiting.appendleft((number, attempt + 1))
                else:
                    yield number, Outcome(error=_DIED)
        for pool in idle:
            pool.shutdown()


def _exit_with_parent(parent_pipe: Any) -> None:
    """Makes a worker end at once when its parent closes the pipe, is interrupted or is killed."""
    import signal

    def watch() -> None:
        try:
            parent_pipe.poll(None)
        finally:
            remove_unfinished()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


def _on_same_version() -> Callable[[bytes], Outcome]:
    """A nested function travels by value, so any worker can run it before it unpickles a task."""

    def installed() -> str:
        from importlib import metadata

        try:
            return f"wirebook {metadata.version('wirebook')}"
        except metadata.PackageNotFoundError:
            return "no installed wirebook"

    ours = installed()

    def attempt(call: bytes) -> Outcome:
        import pickle

        if (theirs := installed()) != ours:
            raise RuntimeError(f"a worker has {theirs}, and this machine has {ours}")
        function, *arguments = pickle.loads(call)
        outcome: Outcome = function(*arguments)
        return outcome

    return attempt


def _on_dask(function: Callable[[T], object], tasks: Sequence[T], address: str) -> NumberedOutcomes:
    """Dask itself reruns a dead worker's tasks. Few are sent ahead, as each may carry a format."""
    try:
        import distributed
    except ModuleNotFoundError as error:
        remedy = "install it with: pip install 'wirebook[cluster]'"
        raise ModuleNotFoundError(f"a cluster needs Dask; {remedy}", name=error.name) from None

    dask: Any = distributed
    dumps, attempt = dask.protocol.pickle.dumps, _on_same_version()
    try:
        client = dask.Client(address, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ConnectionError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        waiting = deque(enumerate(tasks))
        running: dict[Any, int] = {}
        finished = dask.as_completed(loop=client.loop)
        while waiting or running:
            room = 2 * sum(client.nthreads().values()) + 16 - len(running) if waiting else 0
            for _ in range(min(room, len(waiting))):
                number, task = waiting.popleft()
                future = client.submit(attempt, dumps((_attempt, function, task)), pure=False)
                running[future] = number
                finished.add(future)
            future = next(finished)
            try:
                outcome = future.result()
            except dask.KilledWorker:
                outcome = Outcome(error=_DIED)
            except Exception as error:
                if client.status != "running":
                    raise ConnectionError(f"lost the Dask scheduler at {address}") from None
                outcome = Outcome(error=f"the cluster could not run it: {error}")
            yield running.pop(future), outcome
