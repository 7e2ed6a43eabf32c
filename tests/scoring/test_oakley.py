"""Actiware's scoring: sums worked by hand, and Actiware's own exports."""

import csv
import gzip

import numpy as np
import pandas as pd
import pytest

import actinorm as an
from actinorm.scoring.oakley import oakley
from tests.builders.notices import codes

pytestmark = pytest.mark.filterwarnings("ignore::actinorm.ActinormWarning")


def awake_beside_one_epoch(count, epoch_s=60, threshold=40):
    counts = np.zeros(41)
    counts[20] = count
    return (np.flatnonzero(oakley(counts, epoch_s, threshold) == 0) - 20).tolist()


@pytest.mark.parametrize(
    ("count", "epoch_s", "reach"),
    [
        *[(40, 60, -1), (41, 60, 0), (200, 60, 0), (201, 60, 1), (1000, 60, 1), (1001, 60, 2)],
        *[(20, 30, -1), (21, 30, 0), (201, 30, 2), (1001, 30, 4)],
        *[(10, 15, -1), (11, 15, 0), (201, 15, 4), (1001, 15, 8)],
    ],
)
def test_a_sum_equal_to_the_threshold_is_sleep(count, epoch_s, reach):
    assert awake_beside_one_epoch(count, epoch_s) == list(range(-reach, reach + 1))


def test_the_first_two_minutes_and_the_neighbours_of_a_gap_are_unscored():
    counts = np.zeros(20)
    counts[10] = np.nan
    assert np.flatnonzero(np.isnan(oakley(counts, 60, 40))).tolist() == [0, 1, 9, 10, 11]


def actiwatch(counts, epoch_s, units="actiwatch"):
    times = pd.date_range("2024-03-01 22:00", periods=len(counts), freq=f"{epoch_s}s")
    return an.read(pd.DataFrame({"time": times, "axis1": counts}), units=units, site="wrist")


@pytest.mark.parametrize(
    ("rule", "awake"), [(None, [10, 15]), ("oakley-low", [5, 10, 15]), ("oakley-high", [15])]
)
def test_the_default_for_an_actiwatch_is_the_medium_threshold(rule, awake):
    counts = np.zeros(30, int)
    counts[[5, 10, 15]] = 30, 60, 90
    labels = an.label(actiwatch(counts, 60), sleep=rule)
    assert np.flatnonzero(labels["asleep"].eq(0).fillna(False)).tolist() == awake


def test_a_nights_measures_are_counted_in_the_stored_epochs():
    counts = np.zeros(240, int)
    counts[[20, 21, 100, 150]] = 30
    diary = pd.DataFrame({"start": ["2024-03-01 22:10"], "end": ["2024-03-01 23:50"]})
    night = an.find_rest(actiwatch(counts, 30), diary=diary).iloc[0]
    measures = ["sleep_min", "latency_min", "wake_after_onset_min", "awakenings"]
    assert night[measures].tolist() == [98, 1, 1, 2]
    assert night["efficiency_percent"] == 98
    attrs = an.label(actiwatch(counts, 30)).attrs
    assert "sleep-in-shorter-epochs" in codes([*attrs["notes"], *attrs["warnings"]])


@pytest.mark.parametrize(
    ("units", "rule"), [("actigraph", "oakley"), ("actiwatch", "sadeh"), ("actiwatch", "learned")]
)
def test_a_rule_is_refused_for_another_makers_counts(units, rule):
    with pytest.raises(an.MismatchError, match=f"the {rule} rule of sleep is for"):
        an.label(actiwatch(np.zeros(30, int), 60, units), sleep=rule)


@pytest.mark.parametrize(
    ("name", "column", "epoch_s", "differing"),
    [
        ("test_sample_rpx_eng.csv.gz", "Sleep/Wake", 30, []),
        ("test_sample_rpx_fr.csv.gz", "Sommeil/Éveil", 60, []),
        # (2 + 91 + 73) / 5 + (9 + 105 + 56) / 25 is 40. Actiware calls this tie wake, and 9 sleep.
        ("test_sample_rpx_ger_no_light.csv.gz", "Schlaf/Wach", 30, [73]),
        ("Actiwatch.csv", "Slapen/waken", 15, []),
    ],
)
def test_the_epochs_equal_actiwares_export(data, name, column, epoch_s, differing):
    path = data / "devices" / "actiwatch" / name
    content = gzip.decompress(path.read_bytes()) if name.endswith(".gz") else path.read_bytes()
    rows = list(csv.reader(content.decode(errors="replace").splitlines()))
    header = max(at for at, row in enumerate(rows) if column in row)
    cells = [row[rows[header].index(column)] for row in rows[header + 1 :] if row and row[0]]
    awake = pd.to_numeric(pd.Series(cells), errors="coerce").to_numpy()
    ours = an.label(path, epoch_s=epoch_s)["asleep"].to_numpy(float, na_value=np.nan)
    assert np.flatnonzero(~np.isclose(ours, 1 - awake, equal_nan=True)).tolist() == differing
