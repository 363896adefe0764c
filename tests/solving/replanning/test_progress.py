"""Real progress, from a plain table and from the work list."""

import csv

import openpyxl
import pytest

import fmssim
from tests.solving.replanning.test_request import job, timetable

HEADER = "job,operation,machine,start,end\n"
SHOP = {
    "start": "2027-01-11 06:00",
    "machines": {"Saw": {}, "Mill": {"count": 2}},
    "jobs": {
        "A": {"operations": [{"name": "cut", "times": {"Saw": 10}}, {"name": "mill", "times": {"Mill": 30}}]},
        "B": job({"Saw": 10}),
    },
}
LATE = [("A", "Saw", 5, 18), ("A", "Mill 1", 18, 48), ("B", "Saw", 25, 35)]


@pytest.fixture
def plan():
    """A is cut until 10 and milled until 40, and B is cut from 10 to 20."""
    return fmssim.solve(SHOP, "fifo")


def replanned(plan, tmp_path, rows, at=25, header=HEADER):
    (tmp_path / "progress.csv").write_text(header + rows)
    return fmssim.replan(plan, at, progress=tmp_path / "progress.csv", method="fifo")


def test_a_plain_table_replaces_the_past(plan, tmp_path):
    assert timetable(replanned(plan, tmp_path, "A,cut,Saw,2027-01-11 06:05,18\nA,2,Mill,18,\n")) == LATE


def test_work_that_has_used_up_its_time_ends_now(plan, tmp_path):
    assert timetable(replanned(plan, tmp_path, "B,1,Saw,0,\n"))[:2] == [
        ("B", "Saw", 0, 25),
        ("A", "Saw", 25, 35),
    ]


def test_another_machine_is_fact(plan, tmp_path):
    new = replanned(plan, tmp_path, "B,1,Mill 2,0,3\n")
    assert (timetable(new)[0], new.best.violations) == (("B", "Mill 2", 0, 3), ())


def test_a_later_table_adds_to_the_earlier_one(plan, tmp_path):
    first = replanned(plan, tmp_path, "A,1,Saw,5,18\nA,2,Mill 1,18,\n")
    assert timetable(replanned(first, tmp_path, "B,1,Saw,26,29\n", at=30)) == [
        *LATE[:2],
        ("B", "Saw", 26, 29),
    ]


def test_trips_set_ups_and_tool_changes_are_inferred(tmp_path):
    shop = {
        "machines": {"M": {"attach": 2, "setup": 3, "family": "old"}},
        "transport": {"vehicles": 1, "travel": {"LU": {"M": 4}}},
        "jobs": {"A": {"quantity": 2, "operations": [{"times": {"M": 10}, "tools": ["T"]}]}},
    }
    plan = fmssim.solve(shop, "fifo")
    new = replanned(plan, tmp_path, "A,1,M,20,\n")
    past = [(row.kind, row.start // 10_000, row.end // 10_000) for row in new.best.activities[:4]]
    assert past == [("setup", 15, 18), ("loaded_trip", 16, 20), ("attach", 18, 20), ("process", 20, 30)]
    assert len(timetable(new, "attach")) == len(timetable(new, "setup")) == 1


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("A,1,Saw,0,10\nB,1,Saw,8,12\n", r"line 3: Saw is still working on A \(line 2\)"),
        ("A,1,Saw,0,\nA,2,Mill 1,20,\n", "line 3: operation 2 of A part 1 starts before its operation 1"),
        ("A,2,Mill 1,20,\n", "line 2: .* its operation 1 has not"),
        ("A,1,Saw,0,10\nA,1,Saw,0,10\n", "line 2: this operation is also in line 3"),
        ("A,1,Saw,9,3\n", "line 2: it ends before it starts"),
        ("A,1,Saw,30,\n", "line 2: it starts after"),
        ("A,1,Saw,0,30\n", "line 2: it ends after"),
        ("A,1,Saw,,10\n", "line 2: it has an end but no start"),
        ("A,10,Saw,0,10\n", "line 2: A has no operation"),
        ("Z,1,Saw,0,10\n", "line 2: unknown job 'Z'"),
        ("A,1,Saw,06:05,\n", "line 2: .* has no date"),
    ],
)
def test_a_contradiction_is_refused_with_its_row(plan, tmp_path, rows, message):
    with pytest.raises(fmssim.InputError, match=message):
        replanned(plan, tmp_path, rows)


def test_more_parts_under_way_than_pallets_are_refused(tmp_path):
    plan = fmssim.solve({**SHOP, "pallets": 1, "jobs": dict.fromkeys("AB", SHOP["jobs"]["A"])}, "fifo")
    with pytest.raises(fmssim.InputError, match=r"A part 1.* B part 1 each hold a pallet"):
        replanned(plan, tmp_path, "A,1,Saw,0,10\nB,1,Saw,10,20\n")


def test_times_typed_into_either_column_of_the_work_list_count(plan, tmp_path):
    with (plan.save(tmp_path / "plan") / "schedule.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = {(row["job"], row["operation"]): row for row in csv.DictReader(file)}
    rows["A", "1"] |= {"start_clock": "2027-01-11 06:05", "end": 18}
    rows["A", "2"] |= {"start": 18, "end_clock": ""}
    rows["B", "1"] |= {"start_clock": ""}
    lines = "".join(",".join(map(str, row.values())) + "\n" for row in rows.values())
    assert timetable(replanned(plan, tmp_path, lines, header=",".join(rows["A", "1"]) + "\n")) == LATE


def test_times_typed_on_a_machines_sheet_count(plan, tmp_path):
    path = plan.save(tmp_path / "plan") / "schedule.xlsx"
    book = openpyxl.load_workbook(path)
    book["Saw"]["C2"], book["Saw"]["D2"], book["Mill 1"]["C2"] = 5, 18, 18
    book["Saw"].delete_rows(3)
    book.save(path)
    assert timetable(fmssim.replan(plan, 25, progress=path, method="fifo")) == LATE

    book["schedule"].cell(2, [cell.value for cell in book["schedule"][1]].index("end") + 1, 9)
    book.save(path)
    with pytest.raises(fmssim.InputError, match="the sheet schedule has other times for Saw"):
        fmssim.replan(plan, 25, progress=path, method="fifo")
