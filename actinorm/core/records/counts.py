"""Activity counts: the public view of a recording's count channels."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime, tzinfo
from functools import reduce
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike

from actinorm.core import clock, limits
from actinorm.core.arrays import Flags, Floats
from actinorm.core.errors import InputError, MismatchError, OptionError
from actinorm.core.keywords import checks_keywords, choose
from actinorm.core.person import parse_site
from actinorm.core.records.checks import as_numbers, check_column_names, check_start, start_in_zone
from actinorm.core.records.metadata import Metadata, record_repr

if TYPE_CHECKING:
    import pandas as pd

AXES = ("axis1", "axis2", "axis3")
CHANNELS = (*AXES, "vm")
_CHANNEL_TITLES = {
    "axis1": "vertical-axis counts (axis1)",
    "axis2": "counts on its second axis (axis2)",
    "axis3": "counts on its third axis (axis3)",
    "vm": "three-axis counts (vm)",
}
ACTIGRAPH = "actigraph"
# Makers compute counts in different ways, and no factor converts one kind to another.
COUNT_UNITS = (
    ACTIGRAPH, "actiwatch", "motionwatch", "acttrust-pim", "actical", "philips-health-band",
    "embraceplus", "embraceplus-acticounts", "geneactiv-svm", "unknown",
)  # fmt: skip


@dataclass(frozen=True, kw_only=True, eq=False)
class Counts:
    """Activity counts in consecutive epochs. NaN is a missing epoch, which is not a zero.

    `actinorm.read` gives one for a file of epochs, and `actinorm.to_counts` for any recording.

    Attributes
    ----------
    channels : mapping of str to numpy.ndarray
        The axes that the device has ("axis1", "axis2", "axis3"), or "vm" alone. A maker with a
        single kind of count has it in "axis1".
    epoch_s : int
        Seconds per epoch.
    start : datetime or None
        When the first epoch began. It has no zone if the zone is not known.
    unit : str
        Whose counts these are, such as "actigraph" or "actiwatch".
    lfe : bool or None
        Whether ActiGraph's low-frequency extension was on, or None if that is not known.
    metadata : Metadata
        The file, the device, the person, and the notes and warnings so far.

    Examples
    --------
    >>> import actinorm as an
    >>> week = an.read("examples/simulated_hip_week.csv")
    >>> week.epoch_s, len(week) // 1440
    (60, 7)
    """

    channels: Mapping[str, Floats] = field(repr=False)
    epoch_s: int
    start: datetime | None = None
    unit: str = ACTIGRAPH
    lfe: bool | None = None
    # Light and temperature in the same epochs, where the file has them.
    ambient: Mapping[str, Floats] = field(default_factory=dict, repr=False)
    metadata: Metadata = field(default_factory=Metadata)

    def __post_init__(self) -> None:
        source = self.metadata.source
        if not len(self):
            raise InputError(source, "the recording holds no epochs", "export the recording again")
        if not 1 <= self.epoch_s <= limits.DAY_S:
            raise InputError(
                source, f"an epoch of {self.epoch_s} s is not believable", "check the header"
            )
        limits.check_duration(source, len(self) * self.epoch_s)
        check_start(source, self.start)
        for name, values in self.channels.items():
            if (values < 0).any() or np.isinf(values).any():
                raise InputError(
                    source,
                    f"{name} has negative or infinite counts",
                    "leave missing epochs empty instead of coding them",
                )
            values.flags.writeable = False

    @classmethod
    @checks_keywords
    def from_array(
        cls,
        counts: ArrayLike,
        *,
        epoch_s: int,
        start: str | datetime | None = None,
        tz: str | tzinfo | None = None,
        site: str | None = None,
        units: str = ACTIGRAPH,
        lfe: bool | None = None,
    ) -> Self:
        """Copy counts from an array.

        Parameters
        ----------
        counts : array_like
            A row for each epoch: axis1 alone, or axis1, axis2 and axis3. NaN is a missing epoch.
        epoch_s : int
            Seconds per epoch.
        start : str or datetime, optional
            When the first epoch began, like "2024-03-01T09:30:00".
        tz : str or tzinfo, optional
            The zone where the device was worn, like "Europe/Madrid".
        site : str, optional
            Where on the body the device was worn: "hip", "wrist", ...
        units : str
            Whose counts these are: "actigraph", "unknown", or another unit of docs/formats.md.
        lfe : bool, optional
            Whether ActiGraph's low-frequency extension was on.

        Returns
        -------
        Counts

        Examples
        --------
        >>> import actinorm as an
        >>> an.Counts.from_array([[3, 4, 12], [0, 0, 0]], epoch_s=60).channel("vm").tolist()
        [13.0, 0.0]
        """
        check_column_names(counts, (r"(?!.*(vm|axis ?[23]|magn))", r".*(2|x)", r".*(3|z)"), AXES)
        values = as_numbers(counts)
        columns = values[:, np.newaxis] if values.ndim == 1 else values
        if columns.ndim != 2 or not 1 <= columns.shape[1] <= 3:
            raise InputError(
                "array",
                f"the array's shape is {values.shape}",
                "give one row of up to 3 axes per epoch",
            )
        return cls(
            channels={
                name: column.astype(np.float64)
                for name, column in zip(AXES, columns.T, strict=False)
            },
            epoch_s=parse_epoch(epoch_s),
            start=start_in_zone(start, tz),
            unit=choose("units", units, COUNT_UNITS),
            lfe=lfe,
            metadata=Metadata(site=site and parse_site(site)),
        )

    def __repr__(self) -> str:
        channels = ", ".join(self.channels)
        content = f"{len(self):,} epochs of {self.epoch_s} s; {self.unit} {channels}"
        return record_repr("Counts", content, self.start, self.metadata)

    def __len__(self) -> int:
        return len(next(iter(self.channels.values()), ()))

    def missing(self) -> Flags:
        """Find the epochs that lack a count on any channel.

        Returns
        -------
        numpy.ndarray of bool

        Examples
        --------
        >>> import actinorm as an
        >>> an.Counts.from_array([0, float("nan"), 25], epoch_s=60).missing().tolist()
        [False, True, False]
        """
        return np.asarray(reduce(np.logical_or, map(np.isnan, self.channels.values())))

    def has_channel(self, name: str) -> bool:
        return name in self.channels or (name == "vm" and set(AXES) <= set(self.channels))

    def channel(self, name: str) -> Floats:
        """Take the counts of one axis, or their vector magnitude.

        Parameters
        ----------
        name : str
            "axis1", "axis2", "axis3", or "vm": the Euclidean norm of each epoch's three totals.

        Returns
        -------
        numpy.ndarray
            A value for each epoch.

        Examples
        --------
        >>> import actinorm as an
        >>> an.Counts.from_array([[3, 4, 12]], epoch_s=60).channel("axis2").tolist()
        [4.0]
        """
        if not self.has_channel(name := choose("channel", name, CHANNELS)):
            raise MismatchError(
                self.metadata.source,
                f"the recording has no {_CHANNEL_TITLES[name]}, only {' and '.join(self.channels)}",
                "export all three axes, or use a method that needs only these counts",
            )
        if name in self.channels:
            return self.channels[name]
        first, second, third = (self.channels[axis] for axis in AXES)
        return np.sqrt(first * first + second * second + third * third)

    def to_frame(self) -> "pd.DataFrame":
        """Lay the counts out as a table.

        Returns
        -------
        pandas.DataFrame
            `time, axis1, axis2, axis3, vm`; and `unit`, when the counts are not ActiGraph's. `time`
            is when each epoch starts: local time, or seconds when there is no clock.

        Examples
        --------
        >>> import actinorm as an
        >>> an.Counts.from_array([[3, 4, 12]], epoch_s=60).to_frame()
           time  axis1  axis2  axis3    vm
        0     0    3.0    4.0   12.0  13.0
        """
        import pandas as pd

        elapsed_s = np.arange(len(self), dtype=np.int64) * self.epoch_s
        columns: dict[str, Any] = {"time": clock.labels(self.start, elapsed_s)}
        for name in CHANNELS:
            columns[name] = self.channel(name) if self.has_channel(name) else np.nan
        if self.unit != ACTIGRAPH:
            columns["unit"] = self.unit
        return pd.DataFrame(columns)


def parse_epoch(epoch_s: float) -> int:
    if not 1 <= epoch_s <= limits.DAY_S or epoch_s != int(epoch_s):
        raise OptionError(
            "epoch_s", f"{epoch_s:g} is not a valid epoch", "give whole seconds, from 1 to 86400"
        )
    return int(epoch_s)
