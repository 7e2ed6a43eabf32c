"""Processes people in worker processes on this machine."""

import gc
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Sequence
from concurrent import futures
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any

from actinorm.cohort.running.one_person import (
    WORKER_DIED,
    Finished,
    Result,
    process,
    sending_failed,
)
from actinorm.cohort.running.people_list import ListedPerson
from actinorm.cohort.running.run_settings import RunSettings
from actinorm.core.errors import ActinormError

_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
# Arrow's own allocator holds on to tens of megabytes in every worker.
_WORKER_ENVIRONMENT = _ONE_THREAD | {"ARROW_DEFAULT_MEMORY_POOL": "system"}
_MOST_IN_A_BATCH = 16
_SMALL_BYTES = 1_000_000
# A pool holds 7 file descriptors. The others are for starting one, the cache and the libraries.
_FILES_PER_WORKER, _OTHER_FILES = 8, 32

# Puts one person's result in the cache.
Store = Callable[[Result], None]


def _batches(people: Sequence[ListedPerson], jobs: int) -> list[list[int]]:
    """Small files are sent together, because sending one costs a tenth as much as processing it."""
    most = min(_MOST_IN_A_BATCH, len(people) // (_MOST_IN_A_BATCH * jobs))
    batches: list[list[int]] = []
    has_room = False
    for position, person in enumerate(people):
        small = False
        with suppress(OSError):
            small = (
                isinstance(person.data, Path)
                and person.data.is_file()
                and not person.more_data
                and person.data.stat().st_size < _SMALL_BYTES
            )
        if not (small and has_room):
            batches.append([])
        batches[-1].append(position)
        has_room = small and len(batches[-1]) < most
    return batches


def run_locally(
    people: Sequence[ListedPerson],
    run: RunSettings,
    jobs: int | None,
    stores: Sequence[Store],
    *,
    alone: bool,
) -> Finished:
    """Each process is a pool of its own, so that one worker's death does not stop the others.

    A worker has its next batch queued, so that it never waits. With `alone`, a worker holds only
    one person at a time. Workers store their results and send back empty ones, so that many
    workers do not wait for one parent. loky, unlike multiprocessing, does not run the user's script
    again in every worker.
    """
    from loky import BrokenProcessPool, ProcessPoolExecutor, cpu_count

    # loky's count honours a container's quota of CPU time, which the affinity does not show.
    jobs = _within_file_limit(min(jobs or cpu_count(), len(people)))
    batches = [[position] for position in range(len(people))] if alone else _batches(people, jobs)
    waiting = iter(batches)
    running: dict[Any, tuple[list[int], int]] = {}
    new_pool = partial(
        ProcessPoolExecutor,
        1,
        initializer=_start_worker,
        initargs=(os.getpid(),),
        env=_WORKER_ENVIRONMENT,
    )
    pools = [new_pool() for _ in range(min(jobs, len(batches)))]

    def submit(worker: int) -> None:
        if (batch := next(waiting, None)) is None:
            return
        task = partial(_process_locally, [(people[at], stores[at]) for at in batch], run)
        try:
            future = pools[worker].submit(task)
        except BrokenProcessPool:
            pools[worker].shutdown(kill_workers=True)
            pools[worker] = new_pool()
            future = pools[worker].submit(task)
        running[future] = batch, worker

    try:
        for worker in [*range(len(pools))] * (1 if alone else 2):
            submit(worker)
        while running:
            for future in futures.wait(running, return_when=futures.FIRST_COMPLETED).done:
                batch, worker = running.pop(future)
                submit(worker)
                if error := future.exception():
                    died = isinstance(error, BrokenProcessPool)
                    results = [WORKER_DIED if died else sending_failed(error)] * len(batch)
                else:
                    results = future.result()
                yield from zip(batch, results, strict=True)
    finally:
        for pool in pools:
            pool.shutdown(kill_workers=bool(running))


def _within_file_limit(workers: int) -> int:
    """Raise this process's limit on open files to suit the workers, or else use fewer workers."""
    if sys.platform == "win32":
        return workers
    import resource

    others = _OTHER_FILES
    with suppress(OSError):
        others += len(list(Path("/dev/fd").iterdir()))
    needed = others + _FILES_PER_WORKER * workers
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if soft == resource.RLIM_INFINITY or soft >= needed:
        return workers
    with suppress(OSError, ValueError):
        raised = needed if hard == resource.RLIM_INFINITY else min(needed, hard)
        resource.setrlimit(resource.RLIMIT_NOFILE, (raised, hard))
        soft = raised
    return max(1, (soft - others) // _FILES_PER_WORKER)


def _process_locally(
    people: Sequence[tuple[ListedPerson, Store]], run: RunSettings
) -> list[Result]:
    results = []
    for person, store in people:
        result = process(person, run)
        # A result that cannot be stored goes to the parent, which tries again and reports why.
        with suppress(ActinormError, OSError):
            if "failure" not in result:
                store(result)
                result = {}
        results.append(result)
    _freeze_libraries()
    return results


@cache
def _freeze_libraries() -> None:
    """Without psutil, loky collects garbage every second. Exempt the libraries just loaded."""
    gc.collect()
    gc.freeze()


def _start_worker(parent: int) -> None:
    """Leave Ctrl-C to the parent, and exit if the parent is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # A person makes a few thousand short-lived lists, which would set off several collections.
    gc.set_threshold(20_000)

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()
