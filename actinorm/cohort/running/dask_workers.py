"""Processes people on the workers of a Dask cluster."""

import time
from collections.abc import Sequence
from concurrent import futures
from functools import partial
from itertools import islice
from typing import Any

from actinorm import __version__
from actinorm.cohort.running.one_person import WORKER_DIED, Finished, process, sending_failed
from actinorm.cohort.running.people_list import ListedPerson
from actinorm.cohort.running.run_settings import RunSettings
from actinorm.core.errors import ActinormError, OptionError

_CONNECT_S = 20
_WITHOUT_WORKERS_S = 900


def run_on_dask(
    people: Sequence[ListedPerson], run: RunSettings, address: str, *, alone: bool
) -> Finished:
    """With `alone`, the cluster holds only one person at a time."""
    try:
        from distributed import Client
    except ImportError as error:
        raise OptionError(
            "scheduler", "Dask is not installed", 'add the extra: pip install "actinorm[cluster]"'
        ) from error
    try:
        client = Client(address, timeout=_CONNECT_S)
    except (OSError, ValueError) as error:
        raise ActinormError(
            address, "no Dask scheduler answers there", "start one, or check the address"
        ) from error
    with client:
        try:
            _try_one_task(client, run, address)
            yield from _on_cluster(client, people, run, alone)
        except (futures.CancelledError, OSError, RuntimeError) as error:
            raise ActinormError(
                address,
                "the cluster has no workers, or its scheduler is gone",
                "start them and run the cohort again, which resumes",
            ) from error


def _try_one_task(client: Any, run: RunSettings, address: str) -> None:
    """Stop at once if the cluster cannot run actinorm. Otherwise every person would be blamed."""
    from distributed import wait

    _threads(client)
    # Dask's scheduler unpickles each task, so it imports this module too.
    trial = client.submit(partial(_version_for, run), pure=False)
    while not _finished(wait, {trial: 0}):
        _threads(client)
    if raised := trial.exception():
        cause = f"the cluster cannot run a task of actinorm ({raised!r:.120})"
    elif (version := trial.result()) != run.version:
        cause = f"a worker has actinorm {version}, not {run.version}"
    else:
        return
    raise ActinormError(
        address, cause, "install the same version of actinorm for the scheduler and every worker"
    )


def _version_for(_run: RunSettings) -> str:
    return __version__


def _on_cluster(
    client: Any, people: Sequence[ListedPerson], run: RunSettings, alone: bool
) -> Finished:
    """Only a few people for each worker thread are submitted at a time, so memory stays flat."""
    from distributed import KilledWorker, wait

    waiting = iter(range(len(people)))
    running: dict[Any, int] = {}
    threads, looked = 1, 0.0
    while True:
        if time.monotonic() - looked > 2:
            threads, looked = _threads(client), time.monotonic()
        for position in islice(waiting, max(0, (1 if alone else 3 * threads) - len(running))):
            # As one callable, so that Dask does not take the records apart looking for futures.
            running[client.submit(partial(process, people[position], run), pure=False)] = position
        if not running:
            return
        while not (done := _finished(wait, running)):
            _threads(client)
        for future in done:
            position, raised = running.pop(future), future.exception()
            if isinstance(raised, KilledWorker):
                yield position, WORKER_DIED
            else:
                yield position, sending_failed(raised) if raised else future.result()


def _finished(wait: Any, running: dict[Any, int]) -> set[Any]:
    try:
        return set(wait(list(running), timeout=5, return_when="FIRST_COMPLETED").done)
    except TimeoutError:
        return set()


def _threads(client: Any) -> int:
    """How many tasks the cluster can run at once. Waits for workers, as in a batch queue."""
    client.wait_for_workers(1, timeout=_WITHOUT_WORKERS_S)
    return max(1, sum(client.nthreads().values()))
