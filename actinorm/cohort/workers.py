"""Runs people's tasks in local processes or on Dask. A worker's death costs one person at most."""

import gc
import os
import signal
import threading
import time
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent import futures
from contextlib import ExitStack, contextmanager, suppress
from functools import cache, partial
from pathlib import Path
from typing import Any

from actinorm.cohort.members import Member
from actinorm.cohort.task import Job, Result, failure, process
from actinorm.errors import ActinormError, OptionError

_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
# Arrow's own allocator holds on to tens of megabytes in every worker.
_WORKER_ENVIRONMENT = _ONE_THREAD | {"ARROW_DEFAULT_MEMORY_POOL": "system"}
_KILLED = failure("it killed its worker", "check that it is a recording, and that memory suffices")
_MOST_IN_A_BATCH = 16
_SMALL_BYTES = 1_000_000
_CONNECT_S = 20
_WITHOUT_WORKERS_S = 900

# A member's position, and their result.
Finished = Generator[tuple[int, Result], None, None]
# Stores one member's result.
Keep = Callable[[Result], None]


def run_locally(members: Sequence[Member], job: Job, jobs: int, keep: Sequence[Keep]) -> Finished:
    """A worker has its next task in hand, so that it never waits. If it dies, anyone in either may
    be the cause, or nobody: at the end each gets another try, on their own.

    Workers `keep` what they finish and send back an empty result, lest one parent hold up many.
    """
    in_processes = partial(_in_processes, list(zip(members, keep, strict=True)), job, jobs)
    suspects = yield from in_processes(_batches(members, jobs), in_hand=2)
    for position in (yield from in_processes([[one] for one in suspects], in_hand=1)):
        yield position, _KILLED


def _batches(members: Sequence[Member], jobs: int) -> list[list[int]]:
    """Small files travel together: sending one costs a tenth as much as doing it."""
    most = min(_MOST_IN_A_BATCH, len(members) // (_MOST_IN_A_BATCH * jobs))
    batches: list[list[int]] = []
    has_room = False
    for position, member in enumerate(members):
        small = False
        with suppress(OSError):
            small = isinstance(member.data, Path) and member.data.stat().st_size < _SMALL_BYTES
        if not (small and has_room):
            batches.append([])
        batches[-1].append(position)
        has_room = small and len(batches[-1]) < most
    return batches


def _in_processes(
    people: Sequence[tuple[Member, Keep]],
    job: Job,
    jobs: int,
    batches: Sequence[list[int]],
    in_hand: int,
) -> Generator[tuple[int, Result], None, list[int]]:
    """Each process is a pool of its own, so a death spares the others. Returns whom deaths took.

    loky, unlike multiprocessing, does not run the user's script again in every worker.
    """
    from loky import BrokenProcessPool, ProcessPoolExecutor

    waiting, lost = iter(batches), []
    running: dict[Any, tuple[list[int], int]] = {}
    new_pool = partial(
        ProcessPoolExecutor, 1, initializer=_serve, initargs=(os.getpid(),), env=_WORKER_ENVIRONMENT
    )
    pools = [new_pool() for _ in range(min(jobs, len(batches)))]

    def submit(worker: int) -> None:
        if (batch := next(waiting, None)) is None:
            return
        task = partial(_process_locally, [people[position] for position in batch], job)
        try:
            future = pools[worker].submit(task)
        except BrokenProcessPool:
            pools[worker].shutdown(kill_workers=True)
            pools[worker] = new_pool()
            future = pools[worker].submit(task)
        running[future] = batch, worker

    try:
        for worker in [*range(len(pools))] * in_hand:
            submit(worker)
        while running:
            for future in futures.wait(running, return_when=futures.FIRST_COMPLETED).done:
                batch, worker = running.pop(future)
                submit(worker)
                if isinstance(error := future.exception(), BrokenProcessPool):
                    lost += batch
                else:
                    results = [_unsent(error)] * len(batch) if error else future.result()
                    yield from zip(batch, results, strict=True)
    finally:
        for pool in pools:
            pool.shutdown(kill_workers=bool(running))
    return lost


def _process_locally(people: Sequence[tuple[Member, Keep]], job: Job) -> list[Result]:
    results = []
    for member, keep in people:
        result = process(member, job)
        # What cannot be kept here goes to the parent, which tries again and says why it fails.
        with suppress(ActinormError, OSError):
            if "failure" not in result:
                keep(result)
                result = {}
        results.append(result)
    _freeze_libraries()
    return results


@cache
def _freeze_libraries() -> None:
    """Without psutil, loky collects garbage every second; spare it the libraries just loaded."""
    gc.collect()
    gc.freeze()


def _unsent(error: BaseException) -> Result:
    return failure(f"it could not be sent to a worker ({error!r:.200})", "give it as a file")


def _serve(parent: int) -> None:
    """Leave Ctrl-C to the parent, and do not outlive it if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()


def run_on_dask(members: Sequence[Member], job: Job, address: str) -> Finished:
    """A few tasks for each worker thread are in hand at a time, so memory stays flat."""
    try:
        from distributed import Client, KilledWorker, wait
    except ImportError as error:
        raise OptionError(
            "--scheduler", "Dask is not installed", 'add the extra: pip install "actinorm[cluster]"'
        ) from error

    waiting = iter(range(len(members)))
    running: dict[Any, int] = {}
    suspects: list[int] = []
    with ExitStack() as stack:
        try:
            client = stack.enter_context(Client(address, timeout=_CONNECT_S))
        except (OSError, ValueError) as error:
            raise ActinormError(
                address, "no Dask scheduler answers there", "start one, or check the address"
            ) from error

        def submit(position: int) -> None:
            # As one callable, so that Dask does not take the records apart looking for futures.
            running[client.submit(partial(process, members[position], job), pure=False)] = position

        stack.enter_context(_cluster_loss_explained(address))
        threads, looked = 1, 0.0
        while True:
            if time.monotonic() - looked > 2:
                threads, looked = _threads(client), time.monotonic()
            while len(running) < 3 * threads and (position := next(waiting, None)) is not None:
                submit(position)
            # Tasks that only shared a worker with a killer get another try, each on its own.
            alone = not running
            if alone and not suspects:
                return
            if alone:
                submit(suspects.pop())
            while not (done := _finished(wait, running)):
                _threads(client)
            for future in done:
                position, raised = running.pop(future), future.exception()
                if not isinstance(raised, KilledWorker):
                    yield position, _unsent(raised) if raised else future.result()
                elif alone:
                    yield position, _KILLED
                else:
                    suspects.append(position)


def _finished(wait: Any, running: dict[Any, int]) -> set[Any]:
    try:
        return set(wait(list(running), timeout=5, return_when="FIRST_COMPLETED").done)
    except TimeoutError:
        return set()


def _threads(client: Any) -> int:
    """How many tasks the cluster can run at once. Waits for workers, as in a batch queue."""
    client.wait_for_workers(1, timeout=_WITHOUT_WORKERS_S)
    return max(1, sum(client.nthreads().values()))


@contextmanager
def _cluster_loss_explained(address: str) -> Iterator[None]:
    try:
        yield
    except (futures.CancelledError, OSError, RuntimeError) as error:
        raise ActinormError(
            address,
            "the cluster has no workers, or its scheduler is gone",
            "start them and run the same command, which resumes",
        ) from error
