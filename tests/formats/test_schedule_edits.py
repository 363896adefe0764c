"""An edit in any cell of a saved schedule is used, refused or named."""

import csv
import json
import warnings
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest

import fmssim
from fmssim.formats.scenarios import parse_scenario
from fmssim.formats.schedules import read_schedule, write_schedule
from fmssim.model.ticks import to_time
from tests.shops import random_scenario

SHOP = {
    "start": "2027-01-11 06:00",
    "crews": {"Ann": {}},
    "machines": {"Saw": {"operator": "Ann"}, "Mill": {}},
    "jobs": {name: {"operations": [{"times": {"Saw": 10.75, "Mill": 50}}]} for name in "AB"},
}
SAVED = [("A", 0, 10.75), ("B", 10.75, 21.5)]
MOVED = [("B", 10.75, 21.5), ("A", 60, 70.75)]
NUMBERS = {"start": 60, "end": 70.75}
CLOCKS = {"start_clock": datetime(2027, 1, 11, 7), "end_clock": datetime(2027, 1, 11, 7, 10, 45)}


@pytest.fixture
def folder(tmp_path):
    result = fmssim.solve(SHOP, "fifo")
    for name in ("schedule.csv", "schedule.xlsx"):
        write_schedule(result.record.scenario, result.best.activities, tmp_path / name)
    return tmp_path


def read(path, **changes):
    """The times, and the text of all warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        trace = read_schedule(path, parse_scenario(SHOP | changes)).trace
    times = [(row.job, to_time(row.start), to_time(row.end)) for row in trace]
    return times, "\n".join(str(one.message) for one in caught)


def edited_csv(folder, cells=None, dates="%Y-%m-%d %H:%M:%S", without=()):
    """With these cells in the row of A."""
    path = folder / "schedule.csv"
    rows = list(csv.DictReader(path.read_text().splitlines()))
    for row in rows:
        row |= {column: datetime.fromisoformat(row[column]).strftime(dates) for column in CLOCKS}
    rows[0] |= cells or {}
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, [one for one in rows[0] if one not in without], extrasaction="ignore")
        writer.writeheader()
        writer.writerows(rows)
    return path


def edited_book(folder, change=None, **cells_by_sheet):
    path = folder / "schedule.xlsx"
    book = openpyxl.load_workbook(path)
    for name, cells in cells_by_sheet.items():
        headings = [cell.value for cell in book[name][1]]
        for column, value in cells.items():
            book[name].cell(2, headings.index(column) + 1).value = value
    if change:
        change(book)
    book.save(path)
    return path


@pytest.mark.parametrize("cells", [CLOCKS, NUMBERS])
def test_a_clock_that_differs_from_its_number_is_named_as_unused(folder, cells):
    times, said = read(edited_csv(folder, cells))
    assert times == (MOVED if cells is NUMBERS else SAVED)
    assert "are not used" in said and all(f"line 2, column {one}" in said for one in CLOCKS)


@pytest.mark.parametrize(
    ("cells", "without"),
    [
        (CLOCKS | NUMBERS, ()),
        (CLOCKS | dict.fromkeys(NUMBERS, ""), ()),
        (NUMBERS | dict.fromkeys(CLOCKS, ""), ()),
        (CLOCKS, NUMBERS),
        (NUMBERS, CLOCKS),
    ],
)
def test_a_time_that_is_not_in_doubt_counts(folder, cells, without):
    assert read(edited_csv(folder, cells, without=without)) == (MOVED, "")


@pytest.mark.parametrize("dates", ["%d/%m/%Y %H:%M", "%m/%d/%y %I:%M %p", "%d.%m.%Y %H:%M", "%Y-%m-%d %H:%M"])
def test_dates_as_a_spreadsheet_saves_them_are_no_edits(folder, dates):
    assert read(edited_csv(folder, dates=dates)) == (SAVED, "")


def test_a_minute_is_an_edit_and_so_are_seconds_where_the_file_keeps_them(folder):
    said = read(edited_csv(folder, {"end_clock": "2027-01-11 06:10"}))[1]
    assert "06:10:45, but end_clock is 2027-01-11 06:10:00" in said
    said = read(edited_csv(folder, {"start_clock": "2027-01-11 05:59"}, dates="%Y-%m-%d %H:%M"))[1]
    assert "but start_clock is 2027-01-11 05:59:00" in said


def test_a_time_of_day_alone_is_refused(folder):
    with pytest.raises(fmssim.InputError, match="line 2, column start_clock: '07:00' is no clear date"):
        read(edited_csv(folder, {"start_clock": "07:00"}))


@pytest.mark.parametrize("start", [None, "2027-02-01 08:00"])
def test_a_schedule_serves_a_scenario_with_another_start(folder, start):
    for name in ("schedule.csv", "schedule.xlsx"):
        times, said = read(folder / name, start=start)
        assert (times, said.count("the clock columns are not used"), "\n" in said) == (SAVED, 1, False)


@pytest.mark.parametrize("sheet", ["schedule", "Saw", "Ann"])
@pytest.mark.parametrize("cells", [CLOCKS, NUMBERS])
def test_a_workbook_shows_which_cell_was_edited(folder, sheet, cells):
    times, said = read(edited_book(folder, **{sheet: cells}))
    assert times == MOVED
    assert said == "" if (sheet, cells) == ("schedule", NUMBERS) else f"copies: sheet {sheet}, cell" in said


def test_of_two_edits_of_one_time_the_main_sheet_counts(folder):
    times, said = read(edited_book(folder, schedule={"start": 60}, Saw={"start": 30}))
    assert times[-1][:2] == ("A", 60) and "sheet schedule, cell M2 (start is 60" in said


@pytest.mark.parametrize(
    ("cells", "change", "place"),
    [
        (CLOCKS | NUMBERS, None, "there: sheet Saw, cell C2"),
        ({"job": "B"}, None, "sheet Saw lacks row 2; sheet Saw, row 2"),
        ({"person": None}, None, "there: sheet Saw, row 2"),
        ({"start": "soon"}, None, "sheet Saw is not used in full: sheet Saw, cell C2: expected a number"),
        ({}, lambda book: book["Saw"].delete_rows(3), "there: sheet Saw lacks row 3"),
        ({}, lambda book: book["Saw"].move_range("A2:Z2", rows=2), "the order of the rows on sheet Saw"),
        ({}, lambda book: book.create_sheet("notes").append(["A first"]), "sheet notes is not read"),
    ],
)
def test_any_other_change_of_a_work_list_is_named(folder, cells, change, place):
    times, said = read(edited_book(folder, change, Saw=cells))
    assert times == SAVED
    assert place in said


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(12))
def test_a_saved_workbook_has_no_edits(tmp_path, seed):
    scenario = random_scenario(seed, extras=True)
    start = scenario.start or datetime(2027, 1, 11, 6, 0, seed)
    scenario = scenario.model_copy(update={"start": start, "time_unit": ("s", "min", "h")[seed % 3]})
    trace = list(fmssim.solve(scenario, "fifo", replications=0).best.activities)
    write_schedule(scenario, trace, tmp_path / "schedule.xlsx")
    assert read_schedule(tmp_path / "schedule.xlsx", scenario).trace == trace


def test_the_commands_follow_and_audit_the_edit(folder, command_line):
    Path("shop.json").write_text(json.dumps(SHOP))
    book = edited_book(folder, Saw=CLOCKS)
    assert "makespan is 70.75" in command_line("check", "shop.json", "--schedule", book).out
    assert command_line("simulate", "shop.json", "--plan", book, "--out", "out").status == 0
    result = json.loads(Path("out/result.json").read_text())
    assert [row["job"] for row in result["runs"][0]["activities"]] == ["B", "A"]
    assert "sheet Saw, cell A2" in result["warnings"][0]
    assert command_line("simulate", "shop.json", "--plan", edited_csv(folder, CLOCKS)).err.count(
        "are not used"
    )


def test_work_that_pauses_can_be_moved_by_a_whole_period(tmp_path):
    shifts = {
        "calendars": {"c": {"period": 10, "open": [[0, 5]]}},
        "machines": {"Saw": {"calendar": "c", "operator": "Ann"}},
        "jobs": {"A": {"operations": [{"times": {"Saw": 10}}]}},
    }
    fmssim.solve(SHOP | shifts, "fifo").save(tmp_path)

    def later(book):
        for row in book["schedule"]["J2:K3"]:
            for cell in row:
                cell.value += 10

    assert read(edited_book(tmp_path, later), **shifts) == ([("A", 10, 15), ("A", 20, 25)], "")
