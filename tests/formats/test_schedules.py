import csv
import io

import openpyxl
import pytest

from fmssim.formats.cell_text import as_text, from_text
from fmssim.formats.scenarios import parse_scenario
from fmssim.formats.schedules import read_schedule, schedule_csv, write_schedule
from fmssim.model.errors import InputError, InputWarning
from fmssim.model.schedule.trace import Activity

MILL, TOOLS = "=Fräse/1", ("Drill 8", "+T;2", "D10 R2")
DATA = {
    "start": "2027-01-11 06:00",
    "machines": [MILL, "schedule"],
    "transport": {"vehicles": 1, "travel": {"LU": {MILL: 1.125}}},
    "jobs": {"007": {"operations": [{"name": "@rough", "times": {MILL: 2.5}, "tools": list(TOOLS)}]}},
}
SCENARIO = parse_scenario(DATA)
TRACE = [
    Activity("attach", MILL, 0, 0, tool="+T;2"),
    Activity("loaded_trip", "AGV1", 0, 11_250, "007", 1, origin="LU", destination=MILL),
    Activity("setup", MILL, 0, 5_000, origin="007", destination="007"),
    Activity("process", MILL, 11_250, 36_250, "007", 1, 1, TOOLS),
]
ROWS = list(csv.reader(io.StringIO(schedule_csv(SCENARIO, TRACE).decode("utf-8-sig"))))


def saved(tmp_path, rows, delimiter=",", encoding="utf-8-sig"):
    with (tmp_path / "schedule.csv").open("w", encoding=encoding, newline="") as file:
        csv.writer(file, delimiter=delimiter).writerows(rows)
    return tmp_path / "schedule.csv"


@pytest.mark.parametrize("name", ["schedule.csv", "schedule.xlsx"])
def test_a_schedule_reads_back_as_written(tmp_path, name):
    write_schedule(SCENARIO, TRACE, tmp_path / name)
    schedule = read_schedule(tmp_path / name, SCENARIO)
    assert schedule.trace == TRACE
    assert schedule.places[0] in ("line 2", "sheet schedule, row 2")


def test_the_columns_and_the_clock_time():
    assert dict(zip(ROWS[0], ROWS[4], strict=True)) == {
        **{"kind": "process", "resource": f"'{MILL}", "job": "007", "part": "1", "operation": "1"},
        **{"tools": 'Drill 8, "+T;2", D10 R2', "tool": "", "from": "", "to": "", "start": "1.125"},
        **{"end": "3.625", "start_clock": "2027-01-11 06:01:08", "end_clock": "2027-01-11 06:03:38"},
    }


@pytest.mark.parametrize(("delimiter", "encoding"), [(";", "utf-8-sig"), ("\t", "utf-16"), (",", "utf-8")])
def test_a_schedule_survives_being_saved_by_excel(tmp_path, delimiter, encoding):
    retyped = {"007": "7", "1.125": "1,125", "3.625": "3,625", "0.5": "0,5"}
    header, *rows = ([retyped.get(cell, cell.removeprefix("'")) for cell in row] for row in ROWS)
    path = saved(tmp_path, [header, rows[3], [], *rows[:3]], delimiter, encoding)
    assert read_schedule(path, SCENARIO)[:2] == (TRACE, ["line 4", "line 5", "line 6", "line 2"])


def test_a_retyped_name_that_fits_two_is_a_fault(tmp_path):
    scenario = parse_scenario({**DATA, "jobs": dict.fromkeys(["007", "07"], DATA["jobs"]["007"])})
    with pytest.raises(InputError, match="line 2, column job: '7' can be job 007, 07"):
        read_schedule(saved(tmp_path, [ROWS[0], [cell.replace("007", "7") for cell in ROWS[4]]]), scenario)


def test_further_kinds_are_passed_over(tmp_path):
    path = saved(tmp_path, [*ROWS, ["down", MILL], ["blocked", MILL], ["lunch", MILL]])
    with pytest.warns(InputWarning, match="not used: lunch$"):
        assert read_schedule(path, SCENARIO).trace == TRACE


def test_all_faulty_rows_are_named(tmp_path):
    rows = [
        ["kind", "resource", "job", "part", "operation", "start", "end"],
        ["proces", MILL, "007", 1, 1, 0, 1],
        ["process", "AGV2", "007", 1, 1, 0, "soon"],
        ["process", MILL, "007", "", 1, 0, 1],
    ]
    with pytest.raises(InputError) as refusal:
        read_schedule(saved(tmp_path, rows), SCENARIO)
    assert [str(fault) for fault in refusal.value.faults] == [
        "line 2, column kind: unknown kind 'proces'; did you mean 'process'?",
        "line 3, column resource: unknown resource 'AGV2'; did you mean 'AGV1'?",
        "line 3, column end: expected a number, found 'soon'",
        "line 4, column part: part is missing, which a row of kind process needs",
    ]


def test_the_workbook_has_work_lists_and_no_formula(tmp_path):
    write_schedule(SCENARIO, TRACE, tmp_path / "schedule.xlsx")
    book = openpyxl.load_workbook(tmp_path / "schedule.xlsx")
    assert [(sheet.title, sheet.max_row - 1) for sheet in book] == [
        ("schedule", 4),
        ("=Fräse_1", 3),
        ("schedule (2)", 0),
        ("AGV1", 1),
    ]
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert "f" not in {cell.data_type for cell in cells}
    assert {MILL, "@rough", "007"} <= {cell.value for cell in cells}


@pytest.mark.parametrize("text", ["=1+1", "+1", "-x", "@sum", "\t=1", " =1", "'=1"])
def test_text_that_could_run_gets_an_apostrophe(text):
    assert (as_text(text), from_text(as_text(text))) == ("'" + text, text)


def test_other_values_stay_as_they_are():
    assert [as_text(value) for value in (-1.5, "a=b", "'tis", None)] == [-1.5, "a=b", "'tis", None]
