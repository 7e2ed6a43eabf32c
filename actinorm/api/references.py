"""Making a reference, by fitting or importing; and using one on a table of measures."""

from collections.abc import Mapping, Sequence
from typing import Unpack

import pandas as pd

from actinorm.core.keywords import checks_keywords
from actinorm.core.notices import issue_warnings
from actinorm.io.tables.people import SexCodes, TableOrPath
from actinorm.measures.settings import Rules
from actinorm.norms.centiles import check_central
from actinorm.norms.reference import About, Reference, as_stated
from actinorm.norms.shipped import ReferenceOrName, load_reference


@checks_keywords
def fit_reference(
    table: TableOrPath,
    *,
    name: str | None = None,
    population: str | None = None,
    device: str | None = None,
    credit: str | None = None,
    licence: str | None = None,
    units: str | None = None,
    metrics: str | Sequence[str] | None = None,
    sex_codes: SexCodes = None,
    weights: str | None = None,
    pool_sexes: bool | None = None,
    protocol: str | None = None,
    **settings: Unpack[Rules],
) -> Reference:
    """Fit centiles by age and sex to a table of people's measures.

    Parameters
    ----------
    table : pandas.DataFrame or path
        A row for each person, with `age`, `sex` and a column for each measure. The table may also
        have `id`, `site`, and a survey's `weight`, `stratum` and `psu`. A cohort's folder stands
        for its table of people, and supplies the settings. Only such a folder gives the reference
        an activity index, and the variation from day to day that intervals and `change` need.
    name : str, optional
        The reference's name in results. By default, the file's name, or "own" for a DataFrame.
    population, device : str, optional
        Who the people are, and which model of device they wore.
    credit, licence : str, optional
        Whom to cite, and the terms on which others may use the reference.
    units : str, optional
        The maker whose counts these are. The default is "actigraph".
    metrics : str or sequence of str, optional
        The columns to fit, as a list or with commas between. By default, every measure.
    sex_codes : str or dict, optional
        What the codes in the column of sexes mean, like "1=male,2=female".
    weights : str, optional
        The column of sampling weights, or "none". By default, `weight` if there is such a column.
    pool_sexes : bool, optional
        Whether to fit both sexes together. By default, only if there are few people.
    protocol : str, optional
        "ggir", if the measures were made with `summarize(protocol="ggir")`.
    **settings
        The keywords of `summarize` under which the measures were made, such as `site`, `wear` and
        `cutpoints`. The reference stores them, so that `compare` measures a person in the same way.

    Returns
    -------
    Reference
        Every `reference=` takes the result, and its `save` writes a file.

    Notes
    -----
    The method follows LMS (Cole and Green 1992, Stat Med 11:1305), but does not assume a normal
    distribution, and allows for ties and bounds. docs/own-references.md lists the departures. With
    few people, ages are pooled, and so are the sexes unless `pool_sexes` is False. The reference
    then says so wherever it is used.

    Examples
    --------
    In this simulated sample, daily counts fall with age from 400,000 at age 20.

    >>> import actinorm as an
    >>> import numpy as np
    >>> import pandas as pd
    >>> age = np.repeat(np.arange(20, 60), 50)
    >>> counts = np.random.default_rng(0).normal(400_000 - 4_000 * (age - 20), 30_000)
    >>> people = pd.DataFrame({"age": age, "sex": "F", "counts_per_day": counts})
    >>> reference = an.fit_reference(people, site="hip")
    >>> two = pd.DataFrame({"age": [20, 50], "sex": "F", "counts_per_day": 280_000})
    >>> an.percentiles(two, reference=reference)["counts_per_day_flag"].tolist()
    ['low', 'normal']
    """
    from actinorm.norms.fitting.from_table import fit_table

    reference = fit_table(
        table,
        settings,
        name=name,
        population=population,
        device=device,
        credit=credit,
        licence=licence,
        unit=units,
        metrics=metrics,
        sex_codes=sex_codes,
        weights=weights,
        pool_sexes=pool_sexes,
        kind=protocol,
    )
    issue_warnings(reference.notices)
    return reference


@checks_keywords
def import_reference(
    table: TableOrPath,
    *,
    metric: str | Mapping[str, str] | None = None,
    where: str | Mapping[str, object] | None = None,
    like: ReferenceOrName | None = None,
    protocol: str | None = None,
    name: str | None = None,
    population: str | None = None,
    device: str | None = None,
    credit: str | None = None,
    licence: str | None = None,
    units: str | None = None,
    sex_codes: SexCodes = None,
    **settings: Unpack[Rules],
) -> Reference:
    """Make a reference from a published table of centiles, or of LMS parameters, by age and sex.

    Parameters
    ----------
    table : pandas.DataFrame or path
        Columns of `age` and `sex`. Then centiles, named like `P5`; or `L`, `M` and `S`, with `tau`
        for the Box-Cox t law; or `centile` and `value`. A `measure` column may name the measures.
    metric : str or dict, optional
        Our name for the table's measure, like "counts_per_day". For a table of several measures,
        their names and ours, like "tac=counts_per_day".
    where : str or dict, optional
        Which rows to import, like "reference=swiss".
    like : str, path or Reference, optional
        A reference whose protocol the table's authors followed, such as "nhanes-hip".
    protocol : str, optional
        "counts" or "ggir". By default, "ggir" if only that protocol has one of the measures.
    name, population, device, credit, licence, units, sex_codes : optional
        As in `fit_reference`.
    **settings
        The keywords of `summarize` that the table's authors followed, such as `site` and `wear`.

    Returns
    -------
    Reference
        Every `reference=` takes the result, and its `save` writes a file.

    Notes
    -----
    LMS parameters give centiles by Cole and Green's formula (1992, Stat Med 11:1305). With `tau`,
    Student's t replaces the normal law, and its slight truncation is ignored. Printed centiles are
    kept as they are, and parameters add only the others. Nothing is extrapolated beyond the table's
    ages or its outermost centiles.

    Examples
    --------
    With L = 1, the law is normal: here its mean is 300,000 and its SD 60,000.

    >>> import actinorm as an
    >>> import pandas as pd
    >>> table = pd.DataFrame({"age": [30, 40], "sex": "F", "L": 1, "M": 300_000, "S": 0.2})
    >>> reference = an.import_reference(table, metric="counts_per_day", like="nhanes-hip")
    >>> woman = pd.DataFrame({"age": [35], "sex": "F", "counts_per_day": 240_000})
    >>> an.percentiles(woman, reference=reference)["counts_per_day_z"].tolist()
    [-1.0]
    """
    from actinorm.norms.importing.from_published import METHOD, reference_from
    from actinorm.norms.importing.published_table import read_published

    description = About(
        **as_stated(
            table, name, population=population, device=device, credit=credit, licence=licence
        ),
        method=METHOD,
        people={},
    )
    model = None if like is None else load_reference(like)
    published = read_published(table, where, sex_codes)
    reference = reference_from(published, description, metric, protocol, model, units, settings)
    issue_warnings(reference.notices)
    return reference


@checks_keywords
def percentiles(
    table: TableOrPath,
    *,
    reference: ReferenceOrName,
    metrics: str | Sequence[str] | None = None,
    sex_codes: SexCodes = None,
    central_percent: float = 95,
) -> pd.DataFrame:
    """Find the percentile, z and flag of measures that you already have.

    Parameters
    ----------
    table : pandas.DataFrame or path
        A row for each person, with `age`, `sex` and a column for each measure; or a cohort's
        folder. The values must have been made under the reference's protocol, because nothing is
        measured again.
    reference : str, path or Reference
        A shipped reference's name, a ".norms" file, or a result of `fit_reference`.
    metrics : str or sequence of str, optional
        The columns to score, as a list or with commas between. By default, all that the reference
        has.
    sex_codes : str or dict, optional
        What the codes in the column of sexes mean, like "1=male,2=female".
    central_percent : float
        The share of the population that lies between the limits of normal, from 50 to 99.

    Returns
    -------
    pandas.DataFrame
        `<metric>_percentile`, `<metric>_z` and `<metric>_flag` for each row of the table, after
        `id` if the table has one. The activity index comes last, if the table has its parts and
        `metrics` is not given. A DataFrame's index is kept. A result is missing if the value or
        the sex is unknown, or if the reference does not cover the age. The table's `attrs` hold the
        `notes` and the `warnings`.

    Notes
    -----
    The results mean the same as in `compare`. A percentile is interpolated between the reference's
    centiles on the normal scale, and tied values get the middle of the ranks that they share. A row
    whose `valid_days` are fewer than the reference required is placed among such short recordings.

    Examples
    --------
    >>> import actinorm as an
    >>> import pandas as pd
    >>> men = pd.DataFrame({"age": 35, "sex": "M", "counts_per_day": [50_000, 300_000]})
    >>> an.percentiles(men, reference="nhanes-hip")["counts_per_day_flag"].tolist()
    ['low', 'normal']
    """
    from actinorm.norms.comparing.table_percentiles import percentiles_table

    check_central(central_percent)
    result = percentiles_table(
        table, load_reference(reference), metrics, sex_codes, central_percent
    )
    issue_warnings(result.attrs["warnings"])
    return result


@checks_keywords
def verify_reference(
    table: TableOrPath,
    *,
    reference: ReferenceOrName,
    metrics: str | Sequence[str] | None = None,
    sex_codes: SexCodes = None,
) -> pd.DataFrame:
    """Test whether a reference suits a local sample of 20 or more people.

    Parameters
    ----------
    table : pandas.DataFrame or path
        The local people, as `percentiles` takes them. Those whom a cohort excludes are left out.
    reference : str, path or Reference
        A shipped reference's name, a ".norms" file, or a result of `fit_reference`.
    metrics : str or sequence of str, optional
        The columns to test, as a list or with commas between. By default, all that the reference
        has.
    sex_codes : str or dict, optional
        What the codes in the column of sexes mean, like "1=male,2=female".

    Returns
    -------
    pandas.DataFrame
        A row for each metric: how many of the `n` people are `low` or `high` by the 95% limits,
        their mean z (`shift_z`), and a `verdict` of "passes", "doubtful", "fails", "too few" or
        "no limits". docs/own-references.md defines every column. The table's `attrs` hold the
        `notes` and the `warnings`.

    Notes
    -----
    A borrowed interval passes with at most 2 of 20 people outside it, which is the pass commonly
    attributed to CLSI EP28-A3c. The rest is ours. One sample with more outside fails, where the
    standard is reported to ask for 20 more people first. The same tenth applies to larger samples.
    An exact binomial test compares the share outside with the share expected, which ties lower. A
    pass is "doubtful" if that test or the mean z contradicts it. People are taken to be independent
    and unweighted.

    Examples
    --------
    Three of these 20 men are far less active than the reference.

    >>> import actinorm as an
    >>> import pandas as pd
    >>> counts = [50_000] * 3 + [300_000] * 17
    >>> men = pd.DataFrame({"age": 35, "sex": "M", "counts_per_day": counts})
    >>> an.verify_reference(men, reference="nhanes-hip")[["n", "low", "high", "verdict"]]
        n  low  high verdict
    0  20    3     0   fails
    """
    from actinorm.norms.comparing.verify import verification_table

    result = verification_table(table, load_reference(reference), metrics, sex_codes)
    issue_warnings(result.attrs["warnings"])
    return result
