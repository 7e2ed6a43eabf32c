"""The form's fields, by the library's keywords. The page can set no other option."""

import math
from typing import Any, NamedTuple

from actinorm.core.errors import OptionError
from actinorm.core.person import SEXES, SITES

_DATE_ORDERS = ("dmy", "mdy", "ymd")


class Field(NamedTuple):
    title: str
    hint: str = ""
    choices: tuple[str, ...] = ()
    is_number: bool = False


OF_PERSON = {
    "age": Field("Age", "In years, when the recording began.", is_number=True),
    "sex": Field("Sex", choices=SEXES),
}
OF_CHANGE = {"age_after": Field("Age at the later recording", "In years.", is_number=True)}
OF_STUDY = {
    "group": Field("Column of groups", "To compare groups, like arm."),
    "baseline": Field("Group to compare with", "Like control."),
    "visits": Field("Visits in order", "Like before,after."),
    "sex_codes": Field("Codes for sex", "Like 1=male,2=female."),
    "weights": Field("Column of sampling weights", "Or none."),
    "birth_date_order": Field("Order in dates of birth", choices=_DATE_ORDERS),
}
OF_READING = {
    "site": Field("Where the device was worn", choices=SITES),
    "tz": Field("Time zone", "Like Europe/Madrid or +01:00."),
    "begin": Field("First day of the study", "Like 2024-03-01."),
    "end": Field("Last day of the study", "Like 2024-03-08."),
    "start": Field("Start of the recording", "Like 2024-03-01T09:30:00."),
    "rate_hz": Field("Samples per second", is_number=True),
    "epoch_s": Field("Seconds per row of counts", is_number=True),
    "units": Field("Unit", "g, m/s2 or mg. For counts, their maker, like actigraph."),
    "scale": Field("Units per g", "For raw integers.", is_number=True),
    "offset": Field("Value that means 0 g", "For unsigned integers.", is_number=True),
    "range_g": Field("Range of the sensor", "Like 8, for ±8 g.", is_number=True),
    "columns": Field("Columns", "Like time=1,x=ax,y=3,z=4."),
    "axes": Field("Order of the axes", "Like yxz."),
    "gyro_units": Field("Unit of the gyroscope", choices=("deg/s", "rad/s")),
    "time_unit": Field("Unit of the times", choices=("s", "ms", "us", "ns", "min", "h", "day")),
    "date_order": Field("Order in dates", choices=_DATE_ORDERS),
    "clock_tz": Field("Zone of the device's clock", "If that is not the time zone."),
    "zeros": Field("Meaning of rows of zeros", choices=("idle", "missing", "real")),
    "faults": Field("Samples of a failing sensor", choices=("missing", "keep")),
    "device": Field("Known device", choices=("msband2", "activpal")),
}
FIELDS = OF_PERSON | OF_CHANGE | OF_STUDY | OF_READING
BY_MODE = {
    "person": [*OF_PERSON, *OF_READING],
    "change": [*OF_PERSON, *OF_CHANGE, *OF_READING],
    "study": [*OF_STUDY, *OF_READING],
}


def parse_options(typed: dict[str, str]) -> dict[str, Any]:
    """Fields that were left empty are left out."""
    return {name: _parsed(name, text.strip()) for name, text in typed.items() if text.strip()}


def _parsed(name: str, text: str) -> object:
    field = FIELDS[name]
    if field.choices and text not in field.choices:
        raise OptionError(name, f"{text!r} is not a choice", f"give {' or '.join(field.choices)}")
    if not field.is_number:
        return text
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise OptionError(name, f"{text!r} is not a number", "write it like 42 or 31.25")
    return int(number) if number.is_integer() else number
