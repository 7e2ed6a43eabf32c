import io

import numpy as np
import pandas as pd
import pytest

import actinorm as an
from actinorm.cli.compare import _show

COLUMNS = "reference,metric,value,unit,percentile,z,lower,upper,flag"
COLUMNS += ",percentile_low,percentile_high,domain,provisional"
MAN = ("--age", 35, "--sex", "male", "--site", "hip")
DAYS = np.tile(np.repeat([0, 50, 1000, 3000, 0], [420, 500, 300, 20, 200]), 4)


@pytest.fixture
def table(tmp_path):
    path = tmp_path / "days.csv"
    times = pd.date_range("2024-01-01", periods=len(DAYS), freq="min")
    pd.DataFrame({"time": times, "axis1": DAYS}).to_csv(path, index=False)
    return path


def test_a_pipe_and_a_file_get_the_same_csv(cli, table, tmp_path):
    piped = cli("compare", table, *MAN)
    assert piped.exit_code == 0
    assert piped.stdout.splitlines()[:2] == [COLUMNS, "nhanes-hip,valid_days,4,days,,,,,,,,,false"]
    assert "taken from the recording" not in piped.stderr
    assert cli("compare", table, *MAN, "-o", tmp_path / "out.csv").stdout == ""
    assert (tmp_path / "out.csv").read_text() == piped.stdout


@pytest.mark.parametrize(
    ("options", "exit_code"),
    [
        (("--site", "ankle"), 1),
        (("--central", 5), 2),
        (("--report", "a.pdf"), 2),
        (("--reference", "nhanes-wrist"), 1),
        (("--age", 40), 2),
        (("--reference", "."), 1),
    ],
)
def test_a_refusal_is_one_line_and_leaves_no_file(cli, table, tmp_path, options, exit_code):
    result = cli("compare", table, *MAN, *options, "-o", tmp_path / "out.csv")
    assert result.exit_code == exit_code
    assert result.stderr.startswith("error: ")
    assert result.stderr.count("\n") == 1
    assert not (tmp_path / "out.csv").exists()


def test_the_terminal_gives_the_first_page_in_80_columns(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    with pytest.warns(an.ActinormWarning):
        result = an.compare(an.Counts.from_array(DAYS, epoch_s=60), age=6, sex="m", site="hip")
    _show(result)
    lines = capsys.readouterr().out.splitlines()
    text = " ".join(" ".join(lines).split())
    assert lines[0] == "array: male, 6 years, worn at the hip"
    assert "unusual for boys aged 6: overall activity is very low" in text
    assert "Activity Unusually low." in text
    assert "Can the recording be trusted? With care. The device was worn" in text
    assert max(map(len, lines)) <= 80
    assert len(lines) <= 32


def test_a_real_file_with_the_low_frequency_extension(cli, data):
    result = cli("compare", data / "devices/truth_sleep_wear/choi_wtvBouts_5days.agd", *MAN)
    assert result.exit_code == 0
    assert "with the low-frequency extension" in result.stderr
    values = pd.read_csv(io.StringIO(result.stdout), index_col="metric")["value"]
    # The file's axis1 sums to 2,565,543 over five days, nearly all of it while worn.
    assert values["valid_days"] == 5
    assert values["counts_per_day"] == pytest.approx(2_565_543 / 5, rel=1e-4)
