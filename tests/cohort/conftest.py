"""Fixtures that the tests of cohorts share."""

import pytest

from actinorm.cohort.running import local_workers, one_person


@pytest.fixture
def run_here(monkeypatch):
    """Runs people in this process, which is quicker, and lists who was run."""
    titles = []

    def run_locally(people, run, _jobs, _stores, *, alone):
        for position in reversed(range(len(people))):
            titles.append(people[position].title)
            yield position, one_person.process(people[position], run)

    monkeypatch.setattr(local_workers, "run_locally", run_locally)
    return titles


@pytest.fixture
def done(run_here, monkeypatch):
    """The same, without the cohort's report."""
    monkeypatch.setattr("actinorm.report.cohort.page.write_cohort_report", lambda *_: None)
    return run_here
