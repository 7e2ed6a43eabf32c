"""`read`, `info`, `to_counts` and `to_epochs`: from a file to its facts and its epochs."""

from collections.abc import Sequence
from datetime import date, datetime, tzinfo
from os import PathLike
from typing import TYPE_CHECKING, Any

from actinorm.core.errors import OptionError
from actinorm.core.keywords import checks_keywords
from actinorm.core.notices import issue_warnings
from actinorm.core.records import (
    Acceleration,
    Counts,
    Epochs,
    Recording,
    RecordingOrPath,
    parse_epoch,
)
from actinorm.devices.reading import open_recording, samples_or_counts

if TYPE_CHECKING:
    import pandas as pd

    from actinorm.devices.models.model import DeviceModel
    from actinorm.io.recordings.opening import Readable


@checks_keywords
def read(
    file: "Readable",
    *,
    rate_hz: float | None = None,
    epoch_s: int | None = None,
    start: str | datetime | None = None,
    tz: str | tzinfo | None = None,
    clock_tz: str | tzinfo | None = None,
    units: str | None = None,
    scale: float | None = None,
    gyro_units: str | None = None,
    axes: str | None = None,
    site: str | None = None,
    device: "str | PathLike[str] | DeviceModel | None" = None,
    columns: str | dict[str, str] | None = None,
    time_unit: str | None = None,
    date_order: str | None = None,
    zeros: str | None = None,
    grid: str | None = None,
    calibrate: bool = False,
    offset: float | None = None,
    faults: str | None = None,
    range_g: float | None = None,
    begin: str | date | None = None,
    end: str | date | None = None,
    wear_log: "str | PathLike[str] | pd.DataFrame | None" = None,
) -> Recording | Epochs:
    """Open a recording. The keywords are needed only for what the file does not say.

    Parameters
    ----------
    file : path or pandas.DataFrame, or a list of these
        A device's file or a table, which is recognised by its content; or a Movisens folder.
        Several files of one person, in a list or in a folder, are joined into one recording. A
        record in the list is joined as it is, and only `begin`, `end` and `wear_log` apply to it.
    rate_hz : float, optional
        Samples per second, for a table without a time column.
    epoch_s : int, optional
        Seconds per row of counts, for a table without a time column.
    start : str or datetime, optional
        When the recording began. This replaces the file's own start.
    tz : str or tzinfo, optional
        The zone where the device was worn, like "Europe/Madrid" or "+01:00".
    clock_tz : str or tzinfo, optional
        The zone that the device's clock was set to, if that differs from `tz`.
    units : str, optional
        "g", "m/s2" or "mg", with "linear-" in front when gravity was removed. For a table of
        counts, the maker whose counts they are, such as "actigraph".
    scale : float, optional
        Units per g, for a table of raw integers.
    gyro_units : str, optional
        "deg/s" or "rad/s", for a table whose gyroscope columns do not say.
    axes : str, optional
        The axes that become ActiGraph's axis1, axis2 and axis3. The default is "yxz".
    site : str, optional
        Where on the body the device was worn: "hip", "wrist", ...
    device : str, path or DeviceModel, optional
        A known device ("msband2" or "activpal"), which supplies what its files lack. Or a model
        from `fit_device`, or that model's file; the counts are then the model's estimates.
    columns : str or dict, optional
        A table's columns, by name or by number from 1, like {"time": "t", "x": "2"}.
    time_unit : str, optional
        For times that are numbers: "s", "ms", "us", "ns", "min", "h" or "day".
    date_order : str, optional
        For dates that could be read either way: "dmy", "mdy" or "ymd".
    zeros : str, optional
        What a run of 0,0,0 rows of a second or more is: "idle" sleep, "missing" or "real".
    grid : str, optional
        "off" keeps a table's numbers as written, even when they are an ActiGraph's steps of 1/256
        or 1/341 g rounded to three decimals.
    calibrate : bool
        Correct each axis's gain and offset, so that still periods measure 1 g.
    offset : float, optional
        The value that means 0 g, for a table of unsigned integers. Give `scale` too.
    faults : str, optional
        What becomes of samples that no body can make, which a failing sensor writes: "missing",
        the default, or "keep" for a device on a machine.
    range_g : float, optional
        The largest acceleration that the sensor can show, for a file that does not say. MIMS
        rebuilds the peaks that reach it.
    begin, end : str, date or datetime, optional
        Keep only this period, in the recording's local time. A date alone includes that whole day.
    wear_log : path or pandas.DataFrame, optional
        A table of the times when the device was off. Those times become missing.

    Returns
    -------
    Acceleration, Counts or Epochs
        A raw file gives an `Acceleration`, which streams its samples. A file of counts gives
        `Counts`, and a table of ENMO or MIMS gives `Epochs`. The record's `metadata` has the notes
        and warnings from opening the file.

    Notes
    -----
    docs/formats.md lists the formats, with the source of each. Calibration follows the idea of
    the auto-calibration in GGIR and actipy. We count every still orientation once however long it
    was held, cross-validate the gain in accuracy, and do not use temperature.

    Examples
    --------
    >>> import actinorm as an
    >>> week = an.read("examples/simulated_hip_week.csv", site="hip", tz="Europe/Madrid")
    >>> type(week).__name__, week.epoch_s, str(week.start.tzinfo)
    ('Counts', 60, 'Europe/Madrid')
    """
    recording = open_recording(
        file,
        rate_hz=rate_hz,
        epoch_s=epoch_s,
        start=start,
        tz=tz,
        clock_tz=clock_tz,
        units=units,
        scale=scale,
        gyro_units=gyro_units,
        axes=axes,
        site=site,
        device=device,
        columns=columns,
        time_unit=time_unit,
        date_order=date_order,
        zeros=zeros,
        grid=grid,
        calibrate=calibrate,
        offset=offset,
        faults=faults,
        range_g=range_g,
        begin=begin,
        end=end,
        wear_log=wear_log,
    )
    issue_warnings(recording.metadata.notices)
    return recording


class UnlessStoredLonger(int):
    """A default epoch, which gives way to stored epochs that do not add up to it."""


A_MINUTE, FIVE_SECONDS = UnlessStoredLonger(60), UnlessStoredLonger(5)


def epoch_for(recording: Recording | Epochs, epoch_s: int) -> int:
    stored_s = 1 if isinstance(recording, Acceleration) else recording.epoch_s
    if isinstance(epoch_s, UnlessStoredLonger) and epoch_s % stored_s:
        return stored_s
    return parse_epoch(epoch_s)


def as_record(recording: RecordingOrPath) -> Recording | Epochs:
    """A record as it is. Anything else is given to `read`, which issues its warnings."""
    return recording if isinstance(recording, Acceleration | Counts | Epochs) else read(recording)


def as_recording(recording: RecordingOrPath) -> Recording:
    return samples_or_counts(as_record(recording))


def info(recording: RecordingOrPath) -> dict[str, Any]:
    """List what a recording holds, its gaps, and all that was inferred in reading it.

    Parameters
    ----------
    recording : Acceleration, Counts or path
        A raw recording is read from start to end, to find its gaps and any damage.

    Returns
    -------
    dict
        Plain values that JSON can hold. `samples` is the number of epochs or of samples: as stored
        where each sample has a time, and otherwise from start to end, with idle sleep and gaps.
        `notes` and `warnings` have the sentences. `notices` has a dict for each of those, with its
        `code`, `level`, `source`, `facts` and `text`. `other_channels` lists the light and the
        temperature that `to_epochs` can give.

    Notes
    -----
    docs/formats.md says what is read from each format, and docs/notices.md lists the codes.

    Examples
    --------
    >>> import actinorm as an
    >>> facts = an.info("examples/simulated_hip_week.csv")
    >>> facts["kind"], facts["epoch_s"], facts["gaps"]
    ('counts', 60, [])
    """
    from actinorm.io.recordings.overview import overview

    return overview(as_record(recording))


@checks_keywords
def to_counts(
    recording: RecordingOrPath,
    *,
    epoch_s: int = A_MINUTE,
    lfe: bool = False,
    threads: int | None = None,
) -> Counts:
    """Compute ActiGraph counts per epoch, from raw acceleration or from shorter epochs.

    Parameters
    ----------
    recording : Acceleration, Counts or path
        Raw samples at 10 Hz or more, or counts in epochs that divide `epoch_s`. A recording that
        was read with a device model gets that model's estimate of the reference's counts.
    epoch_s : int
        Seconds per epoch. Epochs run from the first sample. By default, stored epochs that do not
        add up to a minute are given as they are.
    lfe : bool
        Use ActiGraph's low-frequency extension.
    threads : int, optional
        How many threads to count with; by default, up to 4. This never changes the result.

    Returns
    -------
    Counts
        An incomplete last epoch is dropped from raw samples, and kept when stored epochs are
        summed. ActiLife does the same.

    Notes
    -----
    The algorithm is ActiLife's (Neishabouri et al. 2022, doi:10.1038/s41598-022-16003-x), with
    ties rounded away from zero as ActiLife rounds them.

    We depart from it only where ActiLife defines nothing. Rates other than 30 to 100 Hz by tens and
    32, 64, 128 and 256 Hz, and unevenly timed samples, are resampled by time to 30 Hz behind an
    anti-aliasing filter. Holes up to 0.5 s are interpolated. An epoch that touches a longer gap is
    NaN, and the filter starts afresh after the gap.

    Examples
    --------
    >>> import actinorm as an
    >>> seconds = an.to_counts("examples/simulated_band.csv", epoch_s=1)
    >>> minutes = an.to_counts("examples/simulated_band.csv")
    >>> bool(seconds.channel("axis1")[60:120].sum() == minutes.channel("axis1")[1])
    True
    """
    from actinorm.signals.one_pass import counts_of

    parse_epoch(epoch_s)
    if threads is not None and threads < 1:
        raise OptionError("threads", f"{threads} threads cannot count", "give 1 or more")
    recording = as_recording(recording)
    counts = counts_of(recording, epoch_for(recording, epoch_s), lfe, threads)
    issue_warnings(counts.metadata.notices, known=recording.metadata.notices)
    return counts


@checks_keywords
def to_epochs(
    recording: RecordingOrPath,
    *,
    epoch_s: int = FIVE_SECONDS,
    channels: str | Sequence[str] | None = None,
    truncate_mims: bool = False,
    protocol: str | None = None,
) -> Epochs:
    """Compute several channels for each epoch, decoding the samples once.

    Parameters
    ----------
    recording : Acceleration, Counts or path
        Raw samples, or a file of stored epochs, which gives only what it holds.
    epoch_s : int
        Seconds per epoch. By default, stored epochs that do not add up to 5 s are given as they
        are.
    channels : str or sequence of str, optional
        Any of "axis1", "axis2", "axis3", "vm", "enmo_mg", "mad_mg", "angle_z_deg", "mims",
        "steps", "light_lux" and "temperature_c". The default is all that the recording gives,
        except steps.
    truncate_mims : bool
        Set an axis's MIMS to zero where it is 0.01 a second or less. That is MIMSunit's default.
        NHANES did not truncate.
    protocol : str, optional
        "ggir" gives GGIR's own series: ENMO, MAD and the angle in 5 s epochs, after GGIR's
        calibration and in whole quarters of an hour, with `wear` (1 for a valid epoch).

    Returns
    -------
    Epochs
        Its `to_frame` gives the table.

    Notes
    -----
    Counts are those of `to_counts`, and steps those of `count_steps`. Light and temperature are the
    means of the device's readings.

    ENMO (van Hees et al. 2013, PLoS One 8:e61691), MAD and the angle (van Hees et al. 2015, PLoS
    One 10:e0142533) equal GGIR's. We calibrate only if `read` or `protocol` asks for it.

    MIMS (John et al. 2019, doi:10.1123/jmpb.2018-0068) equals MIMSunit's. An epoch that touches a
    gap is NaN, and the filter starts afresh after the gap. Epochs run from the first sample, except
    that MIMS alone follows the clock, as in MIMSunit. docs/raw-signal.md has every departure.

    Examples
    --------
    >>> import actinorm as an
    >>> epochs = an.to_epochs("examples/simulated_band.csv", channels=["vm", "enmo_mg"])
    >>> list(epochs.to_frame())
    ['time', 'vm', 'enmo_mg']
    """
    from actinorm.measures.ggir.protocol import follows_ggir
    from actinorm.signals.chosen_channels import chosen_epochs

    parse_epoch(epoch_s)
    recording = as_record(recording)
    if follows_ggir(protocol):
        from actinorm.measures.ggir.series import ggir_series

        epochs = ggir_series(recording, epoch_s, channels, truncate_mims)
    else:
        epochs = chosen_epochs(recording, epoch_for(recording, epoch_s), channels, truncate_mims)
    issue_warnings(epochs.metadata.notices, known=recording.metadata.notices)
    return epochs
