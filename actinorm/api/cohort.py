"""`run_cohort`: many people's recordings to one folder of tables and a report."""

from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any, Unpack

from actinorm.cohort.folder import REPORT, WORK, Cohort
from actinorm.cohort.running import options, write_folder
from actinorm.cohort.running.all_people import process_people, results_in_order
from actinorm.cohort.running.data_dictionary import carried_name
from actinorm.cohort.running.one_person import RunSettings
from actinorm.cohort.running.resume_cache import Cache, settings_digest
from actinorm.core.errors import OptionError
from actinorm.core.keywords import checks_keywords, choose, given_keywords
from actinorm.core.notices import at_level, issue_warnings
from actinorm.core.wording import for_this_interface
from actinorm.io.tables import DATE_ORDERS
from actinorm.io.tables.people import SexCodes, tidy_name
from actinorm.measures.ggir.protocol import follows_ggir
from actinorm.measures.settings import Rules
from actinorm.norms.centiles import check_central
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
        A folder of recordings, or a manifest as a file or a DataFrame. Or else paths, records or
        DataFrames, in a list or in a dict by id. docs/cohorts.md gives a manifest's columns.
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
    ggir = follows_ggir(protocol)
    options.check_options(reading, rules, ggir)
    references = options.references_for(reference, descriptors)
    group = group and tidy_name(group)
    order = birth_date_order and choose("birth_date_order", birth_date_order, DATE_ORDERS)
    people_list = options.list_people(
        source,
        folder,
        ggir,
        group=group,
        sex_codes=sex_codes,
        weights=weights,
        date_order=order,
        study_date_order=reading.get("date_order"),
    )
    if group and group not in ("sex", "site", "bmi_group"):
        group = carried_name(group, ggir)
    baseline = None if baseline is None else options.baseline_in(people_list, group, baseline)
    issue_warnings(people_list.notices)

    write_folder.prepare(folder, people_list)
    copies = write_folder.copy_references(folder, references)
    run = RunSettings(
        reading=reading,
        settings=rules,
        references=tuple(str(copies.get(name, name)) for name in references),
        central_percent=float(central_percent),
        descriptors=descriptors,
        steps=steps,
        ggir=ggir,
    )
    cache = Cache(folder / WORK, settings_digest(run))
    keys = [cache.key(person) for person in people_list.people]
    failed = process_people(people_list.people, keys, cache, run, jobs, scheduler)
    record = {
        "group": group,
        "baseline": baseline,
        "central_percent": run.central_percent,
        "descriptors": descriptors,
        "steps": steps,
        "protocol": "ggir" if ggir else "counts",
        "warnings": list(map(for_this_interface, at_level("warning", people_list.notices))),
        "reading": reading,
        "settings": rules,
        "people": len(keys),
        "failed": len(failed),
    }
    results = results_in_order(keys, cache, failed)
    staged = write_folder.stage_tables(folder, people_list, results, copies, record)
    try:
        statistics = write_folder.stage_statistics(staged)
        # Matplotlib is loaded only now that the workers have given back their memory.
        from actinorm.report.cohort.page import write_cohort_report

        write_cohort_report(staged, statistics, staged.folder / REPORT)
    finally:
        # The tables are complete even if the report fails.
        write_folder.move_in(staged.folder, folder)
    cache.keep_only(set(keys))
    return Cohort(folder)
