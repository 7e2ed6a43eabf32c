"""Manifests as people type them, and folders."""

import csv
from datetime import date
from pathlib import Path

import pandas as pd
import pytest

import actinorm as an
from actinorm.cohort.running.manifest import open_listing
from actinorm.cohort.running.manifest import read_manifest as read_table
from actinorm.cohort.running.options import baseline_in
from actinorm.cohort.running.people_list import from_folder
from tests.builders.notices import facts


def read_manifest(manifest, **options):
    return read_table(*open_listing(manifest), getattr(manifest, "parent", Path()), **options)


@pytest.fixture
def read(write, tmp_path):
    (tmp_path / "raw").mkdir()
    for name in ("a.agd", "b.agd", "raw/c.agd"):
        write("x", name)

    def run(content, **options):
        defaults = dict.fromkeys(("group", "sex_codes", "weights", "date_order"))
        path = content if hasattr(content, "exists") else write(content, "manifest.csv")
        return read_manifest(path, **defaults | options)

    return run


def of_people(people_list, name):
    return [getattr(person, name) for person in people_list.people]


def test_as_typed(read, tmp_path):
    text = "Estudio 2024\n\nID;Archivo;Edad;Sex;Site;Grupo\n"
    text += "007;a.agd;35,5;mujer;Waist;01\n8;raw\\c.agd;;M;;2\n;;;;;\n"
    people_list = read(text.encode("utf-16"), group="grupo")
    assert (of_people(people_list, "id"), of_people(people_list, "age_years")) == (
        ["007", "8"],
        [35.5, None],
    )
    assert (of_people(people_list, "sex"), of_people(people_list, "site")) == (
        ["female", "male"],
        ["hip", None],
    )
    assert of_people(people_list, "data") == [tmp_path / "a.agd", tmp_path / "raw/c.agd"]
    assert people_list.columns == {"grupo": ["01", "2"]}


def test_a_workbook_with_dates_of_birth_and_body_size(read, tmp_path):
    columns = {
        "File": ["a.agd", "b.agd"],
        "Date of birth": pd.to_datetime(["1980-03-04", "2010-12-01"]),
    }
    pd.DataFrame(columns | {"Height (cm)": [200, 150], "Mass (kg)": [80, 45]}).to_excel(
        tmp_path / "m.xlsx", index=False
    )
    people_list = read(tmp_path / "m.xlsx")
    assert (of_people(people_list, "id"), people_list.columns["bmi"]) == (["a", "b"], [20, 20])
    assert of_people(people_list, "born") == [date(1980, 3, 4), date(2010, 12, 1)]


def test_remarks_in_quotes_may_hold_other_separators(read):
    people_list = read('file,note,age\na.agd,"ill; tired | ok",30\nraw/c.agd,"left; late",31\n')
    assert (of_people(people_list, "age_years"), people_list.columns["note"][1]) == (
        [30, 31],
        "left; late",
    )


def test_pounds_and_inches_are_refused(read):
    with pytest.raises(an.InputError, match="BMI would be 367"):
        read("file,height,mass\na.agd,70,180\n")


def test_codes_that_only_look_like_numbers_stay_text(read):
    columns = read("file,visit,dose\na.agd,1.1,2\nb.agd,1.10,2.0\n").columns
    assert columns == {"visit": ["1.1", "1.10"], "dose": [2, 2]}


def test_an_accent_stored_two_ways_makes_one_group(read):
    assert read("file,arm\na.agd,caf\xe9\nb.agd,cafe\u0301\n").columns["arm"] == ["caf\xe9"] * 2


def test_only_files(read):
    assert of_people(read("file\na.agd\nraw/c.agd\n"), "id") == ["a", "c"]


@pytest.mark.parametrize(
    ("text", "keyword", "options", "name", "expected"),
    [
        (
            "file,sex\na.agd,1\nb.agd,2\n",
            "sex_codes=",
            {"sex_codes": "1=male,2=female"},
            "sex",
            ["male", "female"],
        ),
        (
            "file,dob\na.agd,01/02/1980\n",
            "birth_date_order=",
            {"date_order": "dmy"},
            "born",
            [date(1980, 2, 1)],
        ),
        ("file,weight\na.agd,70\nb.agd,82\n", "weights=", {"weights": "none"}, "id", ["a", "b"]),
    ],
)
def test_what_is_ambiguous_must_be_declared(read, text, keyword, options, name, expected):
    with pytest.raises(an.InputError, match=keyword):
        read(text)
    assert of_people(read(text, **options), name) == expected


def test_every_problem_is_listed_together(read):
    text = (
        "id,file,age,sex,site,tz,weight,psu\n"
        "1,a.agd,35,F,hip,Europe/Madrid,1,1\n"
        "1,nowhere.agd,old,M,hip,,1,1\n"
        "3,b.agd,-4,yes,nose,Mars,-1,\n"
    )
    with pytest.raises(an.InputError, match="10 problem") as caught:
        read(text, group="arm")
    expected = ["no column 'arm'", "row 3: file 'nowhere.agd'", "row 3: age 'old'"]
    expected += [
        "row 3: the id is also in row 2",
        "row 4: age '-4'",
        "row 4: sex 'yes'",
        "row 4: site 'nose'",
    ]
    expected += ["row 4: tz 'Mars'", "row 4: weight '-1'", "row 4: the psu is missing"]
    assert [text in line for text, line in zip(expected, caught.value.problems, strict=True)] == [
        True
    ] * 10


def test_a_folder_is_searched_in_depth_without_hidden_files_or_old_outputs(tmp_path):
    for name in ("b.gt3x", "x/a.csv.gz", "y/a.agd", ".DS_Store", "out/subjects.csv", "out/.work/k"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
    (tmp_path / "manifest.csv").touch()
    people_list = from_folder(tmp_path, tmp_path / "new")
    assert of_people(people_list, "id") == ["b", "x/a.csv.gz", "y/a.agd"]
    assert facts(people_list.notices, "manifest-not-used") == {"file": "manifest.csv"}


def test_a_first_person_without_an_age_is_not_the_header(write):
    for name in "abc":
        write("0", f"{name}.csv")
    path = write("file,sex,arm,age\na.csv,F,drug,\nb.csv,M,drug,40\nc.csv,F,placebo,51\n", "m.csv")
    people_list = read_manifest(path, group=None, sex_codes=None, weights=None, date_order=None)
    assert [(one.id, one.age_years) for one in people_list.people] == [
        ("a", None),
        ("b", 40),
        ("c", 51),
    ]


def test_groups_that_differ_in_case_are_one(write):
    table = pd.DataFrame(
        {"file": write("0"), "arm": ["control", "Drug", "Control", "Control", None]}
    )
    people_list = read_manifest(table, group="arm", sex_codes=None, weights=None, date_order=None)
    assert people_list.columns["arm"] == ["Control", "Drug", "Control", "Control", None]
    merged = facts(people_list.notices, "group-spelling-merged")
    assert merged == {"column": "arm", "spelling": "control", "group": "Control"}


@pytest.mark.parametrize("name", ["m.csv", "m.xlsx"])
def test_rows_are_numbered_as_the_sheet_shows_them(write, tmp_path, name):
    for file in ("a.agd", "José.agd"):
        write("0", file)
    rows = [["Study 12"], [], ["file", "age", "remark"], ["a.agd", 30, "two\nlines"], []]
    rows += [["jose", 41, "none"], ["a.agd", 400, "none"]]
    if name == "m.csv":
        with (tmp_path / name).open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows(rows)
    else:
        pd.DataFrame([[*row, None, None, None][:3] for row in rows]).to_excel(
            tmp_path / name, header=False, index=False
        )
    with pytest.raises(an.InputError) as caught:
        an.run_cohort(tmp_path / name, tmp_path / "results")
    assert caught.value.problems == [
        "row 6: file 'jose' is not there; did you mean 'José.agd'?",
        "row 7: age '400' is not understood; give a number from 0 to 120 years, or leave it empty",
    ]


def test_two_stray_quotes_do_not_swallow_a_person(read):
    people_list = read('file,age,remark\na.agd,30,"tall\nb.agd,40,short"\n')
    assert of_people(people_list, "age_years") == [30, 40]
    people_list = read('file,age,remark,more\na.agd,30,,"tall\nb.agd,40,short",\n')
    assert of_people(people_list, "age_years") == [30, 40]


def test_a_remark_may_hold_line_breaks_and_commas(read):
    people_list = read('file,remark,age\na.agd,"tall,\nshy, and\nlate",30\nb.agd,,40\n')
    assert (of_people(people_list, "age_years"), people_list.columns["remark"][0]) == (
        [30, 40],
        "tall, shy, and late",
    )


def test_a_baseline_is_a_group_however_it_is_typed(read):
    people_list = read("file,arm,dose\na.agd,Drug,10\nb.agd,Sham,0\n")
    assert [
        baseline_in(people_list, *one) for one in (("arm", "sham"), ("dose", 0.0), ("sex", "M"))
    ] == ["Sham", "0", "male"]
    with pytest.raises(an.OptionError, match="choose from drug, sham"):
        baseline_in(people_list, "arm", "placebo")


def test_slips_in_a_group_are_merged_or_pointed_out(write):
    arms = ["atención", "Atencion", "ejercicio", "ejercicio", "ejercico", "?", None]
    table = pd.DataFrame({"file": write("0"), "arm": arms, "Sex (M/F)": "F"})
    people_list = read_manifest(table, group="arm", sex_codes=None, weights=None, date_order=None)
    assert set(of_people(people_list, "sex")) == {"female"}
    assert [(one.code, one.facts) for one in people_list.notices] == [
        ("group-spelling-merged", {"column": "arm", "spelling": "Atencion", "group": "atención"}),
        ("group-maybe-misspelt", {"column": "arm", "group": "ejercico", "similar": "ejercicio"}),
        ("group-maybe-missing", {"column": "arm", "group": "?"}),
        ("group-cells-empty", {"column": "arm", "people": 1}),
        ("manifest-file-repeated", {"rows": [1, 2], "repeats": 6}),
    ]


def test_a_binary_file_is_not_a_manifest(read):
    with pytest.raises(an.InputError, match="not a manifest"):
        read(bytes(range(32)) * 99)


@pytest.mark.filterwarnings("ignore::actinorm.ActinormWarning")
@pytest.mark.parametrize(
    "remark",
    [
        '"fell, twice, at home\nsee a, b, c"',
        '"one\ntwo, three, four"',
        ' "one\ntwo"',
        '"' + "line\n" * 900 + '"',
    ],
    ids=["many commas", "as many commas as a row", "after a space", "long"],
)
def test_a_quoted_line_break_stays_in_its_row(read, remark):
    people = read(f"file,age,note\na.agd,30,{remark}\nb.agd,40,x\n").people
    assert [(one.file, one.age_years) for one in people] == [("a.agd", 30), ("b.agd", 40)]
