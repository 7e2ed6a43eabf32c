from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from actinorm.scoring.days import day_edges


@pytest.mark.parametrize(
    ("start", "minutes", "edges"),
    [
        (None, 1440, [0, 1440]),
        (None, 1441, [0, 1440, 2880]),
        (datetime(2024, 1, 1), 1440, [0, 1440]),
        (datetime(2024, 1, 1, 22), 200, [-1320, 120, 1560]),
        # The minute from 23:59:30 starts on the first day.
        (datetime(2024, 1, 1, 23, 58, 30), 5, [-1438, 2, 1442]),
    ],
)
def test_edges(start, minutes, edges):
    assert day_edges(start, minutes).tolist() == edges


@pytest.mark.parametrize(
    ("zone", "day", "lengths_min"),
    [
        ("Europe/Madrid", (2024, 3, 30), [1440, 1380, 1440]),
        ("Europe/Madrid", (2024, 10, 26), [1440, 1500, 1440]),
        ("America/Sao_Paulo", (2018, 11, 3), [1440, 1380, 1440]),  # no midnight
        ("America/Havana", (2023, 11, 4), [1440, 1500, 1440]),  # two midnights
        ("Australia/Lord_Howe", (2024, 10, 5), [1440, 1410, 1440]),
    ],
)
def test_days_of_a_clock_change(zone, day, lengths_min):
    start = datetime(*day, 12, tzinfo=ZoneInfo(zone))
    assert np.diff(day_edges(start, 2 * 1440)).tolist() == lengths_min
