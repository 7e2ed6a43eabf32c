"""Following the advice of a refusal gives the right result.

Every refusal from reading or counting that advises an option has a case here. The others advise
mending or exporting the file, which the tests of undamaged files stand for.
"""

import ast
import io
import re
import sys
from datetime import datetime, timedelta
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from pyarrow import csv

import actinorm as an
from tests.builders import actigraph, binary_exports, other_makers
from tests.builders.exports import COUNTS, START, motionware, table, times, worn_g
from tests.builders.signals import samples_of

pytestmark = pytest.mark.filterwarnings("ignore::actinorm.ActinormWarning")
XYZ_G = worn_g(8, 25).round(4)
ROWS = np.arange(len(XYZ_G))
TOLD_START = {"start": START.isoformat()}
MADRID, MADRID_CLOCK = {"tz": "Europe/Madrid"}, {"clock_tz": "Europe/Madrid"}
# The clocks of Madrid went back from 03:00 to 02:00 on this night.
WINTER = datetime(2024, 10, 27, 3)


class Case(NamedTuple):
    """`read` is what the user gave at first. `advice` changes it; None leaves an option out."""

    content: object
    advice: dict
    # The samples in g or the counts, and any attributes of the record.
    values: object
    attributes: dict = {}  # noqa: RUF012
    read: dict = {}  # noqa: RUF012
    # The keywords of `to_counts`, if that is what refuses. `advice` then changes these.
    count: dict | None = None


def raw(names, *columns):
    cells = zip(*(np.asarray(c).reshape(len(XYZ_G), -1).tolist() for c in columns), strict=True)
    return table(
        [*filter(None, [names.split()]), *([c for part in row for c in part] for row in cells)]
    )


def counted(names, *columns):
    return table([names.split(), *zip(*columns, strict=True)])


def going_back(step_s, *, unix=False, rows=200, after=100):
    """Samples whose local clock goes back by an hour after some rows."""
    elapsed_s = step_s * (np.arange(rows) - after)
    wall_s = elapsed_s - 3600 * (elapsed_s >= 0)
    frame = pd.DataFrame(np.resize(XYZ_G, (rows, 3)), columns=list("xyz"))
    stamps = pd.Timestamp(WINTER) + pd.to_timedelta(wall_s.round(3), unit="s")
    time = (stamps - pd.Timestamp(0)).total_seconds() if unix else stamps
    csv.write_csv(pa.Table.from_pandas(frame.assign(time=time)), file := io.BytesIO())
    return file.getvalue()


AT_25_HZ = {"rate_hz": 25}
MINUTES = times(len(COUNTS), 60)
DAY_FIRST = [f"{time:%d/%m/%Y %H:%M}" for time in MINUTES]
BY_MINUTE = {"epoch_s": 60}
EPOCH_HEADER = actigraph.actilife_header(epoch_s=60)
STEPS = np.rint(XYZ_G * 2048).astype(int)
XYZ = {"columns": "time=1,x=2,y=3,z=4"}
AXIS1 = {"columns": "time=1,axis1=2", "units": "actigraph"}
CASES = [
    # Options that contradict the file
    Case(
        raw("time_s x y z", ROWS / 25, XYZ_G), {"rate_hz": None}, XYZ_G, AT_25_HZ, {"rate_hz": 50}
    ),
    Case(other_makers.awd(COUNTS), {"epoch_s": None}, COUNTS, BY_MINUTE, {"epoch_s": 30}),
    Case(
        motionware(COUNTS), {"units": None}, COUNTS, {"unit": "motionwatch"}, {"units": "actigraph"}
    ),
    # Starts and epochs that a header lacks
    Case(other_makers.awd(COUNTS, date="31-Feb-2024"), TOLD_START, COUNTS, {"start": START}),
    Case(other_makers.awd(COUNTS, code="7"), BY_MINUTE, COUNTS, BY_MINUTE),
    Case(other_makers.mtn(COUNTS).replace("=StartTime", "="), TOLD_START, COUNTS, {"start": START}),
    Case(other_makers.mtn(COUNTS).replace("<epoch>60", "<epoch>"), BY_MINUTE, COUNTS, BY_MINUTE),
    Case(binary_exports.wav(2 * STEPS, time="?"), TOLD_START, STEPS / 2048, {"start": START}),
    Case(binary_exports.unisens(STEPS, start=""), TOLD_START, STEPS / 2048, {"start": START}),
    Case(
        other_makers.e4([[0, 32, 56]] * 99).replace("1709596680.000000", "1.71E+09"),
        TOLD_START,
        [[0, 0.5, 0.875]] * 99,
        {"start": START},
    ),
    Case(
        other_makers.acttrust([5], [START]).replace("INTERVAL : 60", ""), BY_MINUTE, [5], BY_MINUTE
    ),
    Case("axis1\n5\n7\n", BY_MINUTE, [5, 7], BY_MINUTE),
    Case(
        counted("time axis1", range(12), np.multiply(COUNTS, 9)),
        BY_MINUTE,
        np.multiply(COUNTS, 9),
        BY_MINUTE,
    ),
    # Dates
    Case(
        counted("time axis1", [t.replace("14/", "04/") for t in DAY_FIRST], COUNTS),
        {"date_order": "dmy"},
        COUNTS,
        {"start": START.replace(day=4)},
    ),
    Case(
        counted("time axis1", DAY_FIRST, COUNTS),
        {"date_order": "dmy"},
        COUNTS,
        {"start": START},
        {"date_order": "mdy"},
    ),
    Case(
        other_makers.acttrust(COUNTS, MINUTES),
        {"date_order": "dmy"},
        COUNTS,
        {"start": START},
        {"date_order": "mdy"},
    ),
    Case(
        EPOCH_HEADER + "1,2,3\n" * 9,
        {"date_order": "mdy"},
        [1] * 9,
        {"start": actigraph.START},
        {"date_order": "dmy"},
    ),
    # Clocks that go back
    Case(going_back(0.04), MADRID, XYZ_G, AT_25_HZ),
    Case(
        counted("time axis1", [*times(4, 900, WINTER - timedelta(hours=1))] * 2, range(8)),
        MADRID_CLOCK,
        range(8),
        {"epoch_s": 900},
    ),
    Case(going_back(35, unix=True, rows=400, after=200), MADRID_CLOCK, np.resize(XYZ_G, (400, 3))),
    Case(
        going_back(0.04, unix=True, rows=650_000, after=550_000),
        MADRID_CLOCK,
        np.resize(XYZ_G, (650_000, 3)),
    ),
    Case(" ".join(map(str, XYZ_G.ravel())), {"device": "msband2"}, XYZ_G, {"rate_hz": 31.25}),
    # Times that are numbers
    Case(raw("time x y z", ROWS, XYZ_G), AT_25_HZ, XYZ_G, AT_25_HZ),
    Case(raw("x y z", XYZ_G), AT_25_HZ, XYZ_G, AT_25_HZ),
    Case(
        raw("time x y z", [str(START + timedelta(minutes=int(r > 99))) for r in ROWS], XYZ_G),
        AT_25_HZ,
        XYZ_G,
        AT_25_HZ,
    ),
    Case(
        raw("time x y z", ROWS / 25, XYZ_G),
        {"time_unit": "s"},
        XYZ_G,
        AT_25_HZ,
        {"time_unit": "ms"},
    ),
    Case(
        counted("time axis1", np.arange(12) * 1.5, COUNTS),
        {"time_unit": "min"},
        COUNTS,
        {"epoch_s": 90},
    ),
    Case(
        raw("time x y z", ROWS * 40, XYZ_G),
        {"time_unit": "ms"},
        None,
        {},
        {"time_unit": "s"},
        {"epoch_s": 1},
    ),
    Case(
        raw(
            "time clock x y z",
            ROWS / 25,
            [str(START + timedelta(seconds=int(r) // 5)) for r in ROWS],
            XYZ_G,
        ),
        {"columns": "time=time"},
        XYZ_G,
        AT_25_HZ,
    ),
    # Columns
    Case(raw("t a b c", ROWS / 25, XYZ_G), XYZ, XYZ_G),
    Case(counted("time movement", MINUTES, COUNTS), AXIS1, COUNTS, {"unit": "actigraph"}),
    Case(
        counted("time movement", MINUTES, COUNTS),
        AXIS1 | {"units": "unknown"},
        COUNTS,
        {"unit": "unknown"},
    ),
    Case(raw("", ROWS * 60, ROWS % 7 / 2), AXIS1, ROWS % 7 / 2, BY_MINUTE),
    Case(raw("t x y z", ROWS / 25, XYZ_G), XYZ, XYZ_G, {}, {"columns": "time=x"}),
    Case(raw("t a b c", ROWS / 25, XYZ_G), XYZ, XYZ_G, {}, {"columns": "x=2,y=3"}),
    Case(raw("t x y z x y z", ROWS / 25, XYZ_G, -XYZ_G), XYZ, XYZ_G),
    Case(raw("t ax1 ay1 az1 ax2 ay2 az2", ROWS / 25, XYZ_G, -XYZ_G), XYZ, XYZ_G),
    Case(counted("time counts cpm", MINUTES, COUNTS, COUNTS[::-1]), AXIS1, COUNTS),
    Case(EPOCH_HEADER.replace("Mode = 12", "") + "5,0\n7,0\n", {"columns": "axis1=1"}, [5, 7]),
    # Units
    Case(raw("t x y z", ROWS / 25, STEPS), {"scale": 2048}, STEPS / 2048),
    Case(
        raw("t x y z", ROWS / 25, STEPS + 30_000), {"scale": 2048, "offset": 30_000}, STEPS / 2048
    ),
    Case(
        raw("t x y z", ROWS / 25, STEPS + 30_000),
        {"offset": 30_000},
        STEPS / 2048,
        {},
        {"scale": 2048},
    ),
    Case(raw("t x y z", ROWS / 25, XYZ_G * 9.80665), {"units": "m/s2"}, XYZ_G, {}, {"units": "g"}),
    Case(raw("t x(g) y(g) z(g)", ROWS / 25, XYZ_G * 9.80665), {"units": "m/s2"}, XYZ_G),
    Case(
        raw("t x y z", ROWS / 25, XYZ_G - XYZ_G.mean(axis=0)),
        {"units": "linear-g"},
        XYZ_G - XYZ_G.mean(axis=0),
        {"has_gravity": False},
    ),
    # Several files, and the days of the study
    Case(
        {
            "a.csv": counted(
                "time axis1", ["2024-05-13T09:00+02:00", "2024-05-13T09:01+02:00"], [1, 2]
            ).encode(),
            "b.csv": counted(
                "time axis1", ["2024-05-13T09:02", "2024-05-13T09:03"], [3, 4]
            ).encode(),
        },
        MADRID,
        [1, 2, 3, 4],
    ),
    Case(counted("axis1", COUNTS), TOLD_START, COUNTS, read={"epoch_s": 60, "begin": "2001-01-01"}),
    Case(counted("time vm", MINUTES, COUNTS), {"end": None}, COUNTS, read={"end": "2001-01-01"}),
    Case(
        counted("time vm", MINUTES, COUNTS), MADRID, COUNTS[2:], read={"begin": "2024-05-14T07:02Z"}
    ),
    # Counting
    Case(raw("t x y z", ROWS / 25, XYZ_G), {"epoch_s": 1}, None, count={}),
    Case(
        raw("t x y z", ROWS / 25 + 2 * (ROWS > 99), XYZ_G),
        {"epoch_s": 1},
        None,
        count={"epoch_s": 10},
    ),
    Case(other_makers.awd(COUNTS), {"lfe": None}, COUNTS, count={"lfe": True}),
    Case(counted("time vm", MINUTES, COUNTS), BY_MINUTE, COUNTS, count={"epoch_s": 120}),
]


def attempt(case, folder, *, advised):
    if isinstance(case.content, dict):
        path = binary_exports.write_folder(folder / "p01", case.content)
    else:
        path = folder / "p01.csv"
        path.write_bytes(case.content.encode() if isinstance(case.content, str) else case.content)
    changes = case.advice if advised else {}
    if case.count is None:
        recording = an.read(path, **case.read | changes)
        an.info(recording)
        return recording
    of_counting = {name: changes[name] for name in changes.keys() & {"epoch_s", "lfe"}}
    reading = case.read | {name: changes[name] for name in changes.keys() - of_counting}
    counting = {name: one for name, one in (case.count | of_counting).items() if one is not None}
    return an.to_counts(an.read(path, **reading), **counting)


@pytest.mark.parametrize("case", CASES, ids=range(len(CASES)))
def test_the_advice_leads_to_the_right_recording(case, tmp_path):
    with pytest.raises(an.ActinormError) as refusal:
        attempt(case, tmp_path, advised=False)
    assert set(case.advice) <= set(re.findall(r"[`(](\w+)=", refusal.value.remedy))
    found = attempt(case, tmp_path, advised=True)
    assert {name: getattr(found, name) for name in case.attributes} == case.attributes
    if case.values is None:
        # The first seconds of the samples, against the same samples as an array.
        expected = an.to_counts(an.Acceleration.from_array(XYZ_G, rate_hz=25), epoch_s=1)
        assert found.channel("vm")[:3] == pytest.approx(expected.channel("vm")[:3], abs=1)
    elif isinstance(found, an.Counts):
        assert next(iter(found.channels.values())).tolist() == list(case.values)
    else:
        np.testing.assert_allclose(samples_of(found), case.values, atol=1e-9)


def refusals_that_advise_an_option():
    """The file and line of each error that is made with an option in its remedy."""
    package = Path(an.__file__).parent
    paths = [*package.glob("io/recordings/**/*.py"), *package.glob("signals/counts/*.py")]
    for name in ("core/limits", "io/tables/date_order", "signals/one_pass", "signals/epoch_sums"):
        paths.append(package / f"{name}.py")
    for path in paths:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            kind = isinstance(node, ast.Call) and getattr(node.func, "id", None)
            if kind in ("InputError", "MismatchError") and re.search(
                r"`|NAME_THE_COLUMNS|_GIVE_UNITS|_unit_remedy|_CLOCK_REMEDY|\brate\}",
                # Naming another function is not advising an option.
                re.sub(r"`\w+\(\)`", "", ast.unparse(node.args[2])),
            ):
                yield path.name, node.lineno


def test_every_refusal_that_advises_an_option_has_a_case(tmp_path, monkeypatch):
    made, make = set(), an.ActinormError.__init__

    def noting_the_place(error, *arguments):
        caller = sys._getframe(1)
        made.add((Path(caller.f_code.co_filename).name, caller.f_lineno))
        make(error, *arguments)

    monkeypatch.setattr(an.ActinormError, "__init__", noting_the_place)
    for number, case in enumerate(CASES):
        (folder := tmp_path / str(number)).mkdir()
        with pytest.raises(an.ActinormError):
            attempt(case, folder, advised=False)
    assert sorted(set(refusals_that_advise_an_option()) - made) == []
