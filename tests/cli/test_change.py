import io

import pandas as pd

from tests.builders.cohorts import write_person

WHO = ("--age", 50, "--sex", "female")


def test_a_table_and_a_report(cli, tmp_path):
    before, after = write_person(tmp_path / "a.agd", 90), write_person(tmp_path / "b.agd", 2)
    result = cli("change", before, after, *WHO, "--report", tmp_path / "change.html")
    assert result.exit_code == 0
    row = pd.read_csv(io.StringIO(result.stdout), index_col="metric").loc["mvpa_min"]
    assert row[["before", "after", "flag"]].tolist() == [90, 2, "fell"]
    assert "days within a week" in result.stderr
    assert "Change report" in (tmp_path / "change.html").read_text(encoding="utf-8")


def test_an_output_never_replaces_a_recording(cli, tmp_path):
    before, after = write_person(tmp_path / "a.agd", 90), write_person(tmp_path / "b.csv", 2)
    content = after.read_bytes()
    result = cli("change", before, after, *WHO, "-o", after)
    assert (result.exit_code, result.stderr.count("\n"), after.read_bytes()) == (1, 1, content)
