"""Bounds far above real use. Past them a file is damaged or hostile, and is refused at once."""

from actinorm.core.errors import InputError

DAY_S = 86_400
MAX_DURATION_S = 1_100 * DAY_S
MAX_GAP_S = 366 * DAY_S
MAX_RATE_HZ = 4_000
MAX_EPOCHS = 40_000_000
# A year of half-hour files is 17,520.
MAX_JOINED_FILES = 20_000
MAX_LINE_BYTES = 64 * 1024
MAX_JSON_DEPTH = 20
# A block of an Avro file, unpacked. Half an hour of an EmbracePlus takes a few megabytes.
MAX_AVRO_BLOCK_BYTES = 16 * 1024**2
MAX_ACCELERATION_G = 250
# Deflate tops out near 1,030 to 1, which only a run of one repeated byte reaches.
MAX_PACKING_RATIO = 700
MAX_UNPACKED_BYTES = 512 * 1024**3
# For formats that cannot be streamed: spreadsheets, XML, small exports of epochs.
MAX_WHOLE_FILE_BYTES = 1024**3


def check_rate(source: str, rate_hz: float) -> None:
    if not 1 / DAY_S <= rate_hz <= MAX_RATE_HZ:
        raise InputError(
            source,
            f"a rate of {rate_hz:g} Hz is not believable (the limit is {MAX_RATE_HZ} Hz)",
            "copy the file again; for a table with times, check `read(time_unit=...)`",
        )


def check_duration(source: str, duration_s: float) -> None:
    if not duration_s <= MAX_DURATION_S:
        raise InputError(
            source,
            f"the recording spans {duration_s / DAY_S:,.0f} days "
            f"(the limit is {MAX_DURATION_S // DAY_S:,})",
            "look for a stray timestamp, or split the recording",
        )


def check_gap(source: str, gap_s: float) -> None:
    if not gap_s <= MAX_GAP_S:
        raise InputError(
            source,
            f"the clock jumps by {gap_s / DAY_S:,.0f} days (the limit is {MAX_GAP_S // DAY_S})",
            "remove the stray timestamp, or split the recording there",
        )


def check_epochs(source: str, epochs: int) -> None:
    if epochs > MAX_EPOCHS:
        raise InputError(
            source,
            f"the recording would take {epochs:,} epochs (the limit is {MAX_EPOCHS:,})",
            "look for a stray timestamp, use a longer epoch, or split the recording",
        )
