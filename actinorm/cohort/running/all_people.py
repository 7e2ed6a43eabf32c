"""Processes everyone who has no cached result, and gives the results back in the list's order."""

from collections.abc import Callable, Mapping
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from actinorm.cohort.running import dask_workers, local_workers
from actinorm.cohort.running.one_person import WORKER_DIED, Result, failure
from actinorm.cohort.running.people_list import ListedPerson
from actinorm.cohort.running.resume_cache import Cache, as_json
from actinorm.cohort.running.run_settings import RunSettings
from actinorm.core import progress
from actinorm.norms.comparing.results import PersonResults

_LOST = failure(
    "the person's result was deleted during the run", "run one cohort at a time in a folder"
)


def process_people(
    people: list[ListedPerson],
    cache: Cache,
    run: RunSettings,
    jobs: int | None,
    scheduler: str | None,
    write_report: Callable[[Path, PersonResults], None],
) -> "Results":
    """Put each person's result in the cache, and their own report if the cache keeps those.

    Failures are not cached, so the next run tries those people again.
    """
    keys = [cache.key(person) for person in people]
    if cache.reports:
        writers = (partial(write_report, cache.report_path(key)) for key in keys)
        people = [replace(one, report=write) for one, write in zip(people, writers, strict=True)]
    todo = [position for position, key in enumerate(keys) if cache.load(key) is None]
    done = len(keys) - len(todo)
    failed: dict[int, Result] = {}
    # A worker holds several people when it dies. Each of them is tried again alone, so that only
    # the person whose recording kills a worker is lost.
    for alone in (False, True):
        if not todo:
            break
        sent = [people[position] for position in todo]
        stores = [partial(cache.store, keys[position]) for position in todo]
        finished = (
            dask_workers.run_on_dask(sent, run, scheduler, alone=alone)
            if scheduler
            else local_workers.run_locally(sent, run, jobs, stores, alone=alone)
        )
        suspects = []
        with closing(finished):
            for index, result in finished:
                if result is WORKER_DIED and not alone:
                    suspects.append(todo[index])
                    continue
                if "failure" in result:
                    failed[todo[index]] = result
                elif result:
                    stores[index](result)
                done += 1
                progress.report(f"{done:,} of {len(keys):,} people", done / len(keys))
        todo = suspects
    return Results(keys, cache, failed)


@dataclass(frozen=True)
class Results:
    """Everyone's results by position, each read from the cache when it is asked for."""

    keys: list[str]
    cache: Cache
    failed: Mapping[int, Result]

    def at(self, position: int) -> Result:
        return self.failed.get(position) or self.cache.load(self.keys[position]) or _LOST

    def json_at(self, position: int) -> bytes:
        if position in self.failed:
            return as_json(self.failed[position])
        return self.cache.content(self.keys[position]) or as_json(_LOST)
