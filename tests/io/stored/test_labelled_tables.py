"""Tables for Excel and Stata, read back by openpyxl and by pandas."""

from datetime import datetime

import numpy as np
import openpyxl
import pandas as pd

from actinorm.io.stored.write import write_table

LONG = "a_measure_with_a_very_long_name_in_"
TABLE = pd.DataFrame(
    {
        "id": ["=1+1", "Ñ007", None],
        "time": pd.to_datetime(["2024-05-06 12:00", None, "2024-05-07 00:00"]),
        "zoned": pd.date_range("2024-10-27 02:00+02:00", periods=3, freq="h").tz_convert("CET"),
        "valid": [True, None, False],
        f"{LONG}min": [1.5, np.nan, 3],
        f"{LONG}h": [1, 2, 3],
    }
)


def test_a_workbook_keeps_text_as_text_and_has_a_dictionary(tmp_path):
    write_table(TABLE, tmp_path / "a.xlsx", {"valid": "Worn enough"})
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    _, first, second, _ = book["data"].values
    assert first == ("=1+1", datetime(2024, 5, 6, 12), "2024-10-27T02:00:00+02:00", True, 1.5, 1)
    assert second == ("Ñ007", None, "2024-10-27T02:00:00+01:00", None, None, 2)
    assert book["data"]["A2"].data_type == "s"
    assert list(book["dictionary"].values)[1:] == [("valid", "Worn enough")]


def test_stata_gets_labels_and_distinct_short_names(tmp_path):
    write_table(TABLE, tmp_path / "a.dta", {"valid": "Worn enough"})
    with pd.read_stata(tmp_path / "a.dta", iterator=True) as reader:
        table, labels = reader.read(), reader.variable_labels()
    assert table.iloc[0].tolist() == [
        *("=1+1", pd.Timestamp("2024-05-06 12:00"), "2024-10-27T02:00:00+02:00", 1, 1.5, 1)
    ]
    assert table["id"].tolist() == ["=1+1", "Ñ007", ""]
    assert list(labels.values())[3:] == ["Worn enough", f"{LONG}min", f"{LONG}h"]
    assert list(table)[4:] == [LONG[:32], f"{LONG[:30]}_2"]


def test_a_word_of_stata_is_renamed_and_kept_in_the_label(tmp_path):
    write_table(pd.DataFrame({"end": [1]}), tmp_path / "a.dta")
    with pd.read_stata(tmp_path / "a.dta", iterator=True) as reader:
        assert reader.variable_labels() == {"v_end": "end"}


def test_the_command_line_takes_the_labels_from_the_dictionary(cli, tmp_path):
    times = pd.date_range("2024-05-06", periods=1_440, freq="min")
    pd.DataFrame({"time": times, "axis1": 100}).to_csv(tmp_path / "a.csv", index=False)
    cli("summarize", tmp_path / "a.csv", "--site", "hip", "-o", tmp_path / "a.xlsx")
    sheets = pd.read_excel(tmp_path / "a.xlsx", sheet_name=None, index_col=0)
    assert sheets["data"].loc["counts_per_day", "value"] == 144_000
    assert sheets["dictionary"].loc["counts_per_day", "meaning"].startswith("(counts/day) ")
