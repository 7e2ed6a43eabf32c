"""`run_cohort`: many people's recordings to one folder of tables and a report."""

import shutil
from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from dataclasses import asdict, replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any, Unpack

from actinorm.cohort.folder import PARTS, REPORT, WORK, Cohort
from actinorm.cohort.running import options, write_folder
from actinorm.cohort.running.all_people import process_people
from actinorm.cohort.running.data_dictionary import carried_name, columns_of
from actinorm.cohort.running.report_names import report_names
from actinorm.cohort.running.resume_cache import Cache, settings_digest
from actinorm.cohort.running.run_settings import RunSettings
from actinorm.cohort.running.visit_order import given_order, order_of_visits
from actinorm.core.errors import OptionError
from actinorm.core.keywords import as_list, checks_keywords, choose, given_keywords
from actinorm.core.notices import about, at_level, issue_warnings
from actinorm.core.threads import limited_to_one_thread
from actinorm.core.wording import for_this_interface
from actinorm.io.tables import DATE_ORDERS
from actinorm.io.tables.people import SexCodes, tidy_name
from actinorm.measures.day_part_options import Weekend, Windows, day_parts
from actinorm.measures.day_parts import window_headlines
from actinorm.measures.ggir.protocol import follows_ggir
from actinorm.measures.settings import DEFAULT_REST, Rules
from actinorm.norms.centiles import check_central
from actinorm.norms.comparing.results import PersonResults
from actinorm.norms.shipped import ReferenceOrName


@checks_keywords
def run_cohort(
    source: options.Source,
    output: str | PathLike[str],
    *,
    group: str | None = None,
    baseline: str | None = None,
    reference: ReferenceOrName | Sequence[ReferenceOrName] | None = None,
    central_percent: float = 95,
    descriptors: bool = False,
    steps: bool = False,
    protocol: str | None = None,
    windows: Windows = None,
    weekend: Weekend = None,
    visits: str | Sequence[str] | None = None,
    reports: bool = False,
    formats: str | Sequence[str] | None = None,
    sex_codes: SexCodes = None,
    weights: str | None = None,
    birth_date_order: str | None = None,
    diary_date_order: str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    reading: Mapping[str, Any] | None = None,
    **settings: Unpack[Rules],
) -> Cohort:
    """Summarise and score many people, into tables and a report in the folder `output`.

    Each person gets what `summarize` and `compare` give. A file that cannot be used becomes a row
    of `failures`, and the other people are still processed. The same call resumes an interrupted
    run.

    Parameters
    ----------
    source : path, pandas.DataFrame, list or dict
        A folder of recordings; or a manifest, or one long table with a column `id`, as a file or a
        DataFrame. Or else paths, records or DataFrames, in a list or in a dict by id.
        docs/cohorts.md gives a manifest's columns.
    output : path
        The folder for the results. Only an earlier run's files are ever replaced.
    group : str, optional
        A column of the manifest, or "sex" or "site", to compare people by.
    baseline : str, optional
        The group that the other groups are compared with. By default, a group with a name like
        "control", or else the largest group.
    reference : str, path, Reference or a sequence of them, optional
        As in `compare`. By default, every shipped reference that suits the person.
    central_percent : float
        The share of the population that lies between the lower and the upper limit.
    descriptors : bool
        Score the descriptors too, which adds hundreds of rows for each person.
    steps : bool
        Count the steps of raw recordings too.
    protocol : str, optional
        As in `label`. With "ggir", the tables and the report have GGIR's measures. People are
        still compared with each reference under that reference's own protocol.
    windows, weekend : optional
        As in `summarize`.
    visits : str or sequence of str, optional
        The names in the manifest's column `visit`, in order. By default, their numbers or the
        recordings' clocks give the order.
    reports : bool
        Write each scored person's own report too, in the folder `reports`.
    formats : str or sequence of str, optional
        "xlsx" or "dta" also writes `subjects`, `days` and `changes` for Excel or Stata.
    sex_codes : str or dict, optional
        What the manifest's codes for sex mean, like "1=male,2=female".
    weights : str, optional
        The manifest's column of sampling weights, or "none".
    birth_date_order, diary_date_order : str, optional
        "dmy", "mdy" or "ymd", for dates that could be read either way.
    jobs : int, optional
        The number of local worker processes. By default, one for each core.
    scheduler : str, optional
        The address of a Dask scheduler, whose workers replace the local ones.
    reading : dict, optional
        Keywords of `read` for every file, like {"tz": "Europe/Madrid"}.
    **settings
        The keywords of `label`, except `age` and `diary`, which a manifest gives for each person.

    Returns
    -------
    Cohort
        The tables. The folder also holds report.html, group_means.csv and group_differences.csv.

    Notes
    -----
    Only warnings about the list of people are issued. Each person's warnings are in `subjects`.

    If the manifest has `weight`, `stratum` or `psu`, the statistics follow that survey design, by
    Taylor linearisation. Differences between groups come from a linear model that adjusts for age
    and sex, with Benjamini and Hochberg's correction. docs/cohort-report.md gives the methods.

    With visits, each visit has its own statistics. The groups' changes are compared by analysis of
    covariance, which also adjusts for the value at the first visit. docs/visits.md has an example.

    Examples
    --------
    >>> import pandas as pd
    >>> import actinorm as an
    >>> manifest = pd.DataFrame(
    ...     {"id": ["P1"], "file": "examples/simulated_hip_week.csv", "age": 35, "sex": "F"}
    ... )
    >>> cohort = an.run_cohort(manifest, "results", site="hip", jobs=1)
    >>> cohort.subjects[["id", "age", "sex"]].to_numpy().tolist()
    [['P1', 35.0, 'female']]
    >>> list(cohort.references)
    ['nhanes-hip']
    """
    if jobs is not None and jobs < 1:
        raise OptionError("jobs", f"{jobs} is below 1", "give at least 1")
    if jobs is not None and scheduler:
        raise OptionError(
            "jobs", "a cluster has its own workers", "leave out `jobs=...` or `scheduler=...`"
        )
    check_central(central_percent)
    folder = Path(output).expanduser().absolute()
    rules = given_keywords({**settings, "diary_date_order": diary_date_order or None})
    reading = given_keywords(reading or {})
    if site := rules.pop("site", None):
        reading["site"] = site
    run = RunSettings(
        reading=reading,
        settings=rules,
        references=(),
        central_percent=float(central_percent),
        descriptors=descriptors,
        steps=steps,
        ggir=follows_ggir(protocol),
        parts=day_parts(windows, weekend),
    )
    options.check_options(run)
    references = options.references_for(reference, descriptors)
    kinds = [choose("formats", one, write_folder.LABELLED_FORMATS) for one in as_list(formats)]
    group = group and tidy_name(group)
    order = birth_date_order and choose("birth_date_order", birth_date_order, DATE_ORDERS)
    try:
        people_list = options.list_people(
            source,
            folder,
            run,
            group=group,
            sex_codes=sex_codes,
            weights=weights,
            date_order=order,
            study_date_order=reading.get("date_order"),
        )
        if group and group not in ("sex", "site", "bmi_group"):
            group = carried_name(group, run)
        baseline = None if baseline is None else options.baseline_in(people_list, group, baseline)
        visit_order = given_order(people_list, visits)
        issue_warnings(people_list.notices)
        report_files = report_names(people_list.people) if reports else []
        extra_files = write_folder.extra_files(people_list, kinds)
        write_folder.prepare(folder, people_list, [*extra_files, *report_files])
        copies = write_folder.copy_references(folder, references)
        run = replace(run, references=tuple(str(copies.get(name, name)) for name in references))
        cache = Cache(folder / WORK, settings_digest(run), reports)
        write_report = partial(_write_own_report, run.central_percent)
        results = process_people(people_list.people, cache, run, jobs, scheduler, write_report)
    finally:
        shutil.rmtree(folder / PARTS, ignore_errors=True)
    notices = people_list.notices
    if people_list.has_repeats:
        visit_order, of_visits = order_of_visits(people_list, results.at, visit_order)
        notices += about(str(people_list.manifest or "DataFrame"), of_visits)
        issue_warnings(notices, known=people_list.notices)
    record = {
        "group": group,
        "baseline": baseline,
        "central_percent": run.central_percent,
        "descriptors": descriptors,
        "steps": steps,
        "protocol": "ggir" if run.ggir else "counts",
        "warnings": list(map(for_this_interface, at_level("warning", notices))),
        "reading": reading,
        "settings": rules,
        "people": len(results.keys),
        "failed": len(results.failed),
        "default_rest": DEFAULT_REST,
        "parts": asdict(run.parts),
        "visits": visit_order or [],
        "extra_files": extra_files,
    }
    columns = columns_of(people_list, run, reports)
    with limited_to_one_thread() if jobs == 1 else nullcontext():
        staged, strips = write_folder.stage_tables(
            folder, people_list, results, columns, report_files, copies, record
        )
    try:
        statistics = write_folder.stage_statistics(
            staged, window_headlines(run.parts, run.definitions)
        )
        # Matplotlib is loaded only now that the workers have given back their memory.
        from actinorm.report.cohort.page import write_cohort_report

        write_cohort_report(staged, statistics, strips, staged.folder / REPORT)
        write_folder.stage_labelled(staged, columns)
    finally:
        # The tables are complete even if the report fails.
        write_folder.move_in(staged, folder)
    cache.keep_only(set(results.keys))
    return Cohort(folder)


def _write_own_report(central_percent: float, path: Path, results: PersonResults) -> None:
    """Runs in a worker. Only the workers that draw load Matplotlib."""
    from actinorm.report.person.page import write_report

    path.parent.mkdir(exist_ok=True)
    write_report([results], path, central_percent)
