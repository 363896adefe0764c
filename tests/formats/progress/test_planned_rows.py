"""Progress tells of the past. What a planner changed about the future is named as not used."""

import csv
import warnings

import openpyxl
import pytest

import fmssim
from fmssim.model.ticks import to_time

SHOP = {
    "crews": {"crew": {"count": 2}},
    "machines": {"Saw": {"operator": "crew"}, "Mill": {}},
    "jobs": {name: {"operations": [{"times": {"Saw": 10, "Mill": 99}}]} for name in "ABC"},
}
PLANNED = [("A", "Saw", 0), ("B", "Saw", 10), ("C", "Saw", 20)]
TYPED = "is not used, and that work is planned anew: "


@pytest.fixture(scope="module")
def plan():
    return fmssim.solve(SHOP, "fifo")


def replanned(plan, path, at=15, **keys):
    """The operations, and the result's warnings."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", fmssim.InputWarning)
        new = fmssim.replan(plan, at, progress=path, method="fifo", **keys)
    rows = [(row.job, row.resource, to_time(row.start)) for row in new.best.activities]
    return rows, list(new.record.warnings)


def work_list(plan, folder, **cells_by_job):
    """None deletes a job's row."""
    path = plan.save(folder) / "schedule.csv"
    rows = list(csv.DictReader(path.read_text().splitlines()))
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, rows[0])
        writer.writeheader()
        writer.writerows(
            row | cells for row in rows if (cells := cells_by_job.get(row["job"], {})) is not None
        )
    return path


@pytest.mark.parametrize("name", ["schedule.csv", "schedule.xlsx"])
def test_a_work_list_as_it_was_saved_gets_no_warning(plan, tmp_path, name):
    assert replanned(plan, plan.save(tmp_path) / name) == (PLANNED, [])


@pytest.mark.parametrize(
    "cells",
    [{"start": 40, "end": 50}, {"end": 35}, {"start": ""}, {"resource": "Mill"}, {"person": "crew 2"}],
)
def test_a_changed_future_row_is_named(plan, tmp_path, cells):
    rows, (warning,) = replanned(plan, work_list(plan, tmp_path, C=cells))
    assert (rows, warning.endswith(f"{TYPED}line 4")) == (PLANNED, True)


def test_a_start_that_is_put_off_says_only_that_the_work_has_not_begun(plan, tmp_path):
    rows, (warning,) = replanned(plan, work_list(plan, tmp_path, B={"start": 60, "end": 70}))
    assert (rows[1], warning.endswith(f"{TYPED}line 3")) == (("B", "Saw", 15), True)


@pytest.mark.parametrize("cells", [None, {"start": ""}])
def test_work_that_has_not_begun_as_planned_gets_no_warning(plan, tmp_path, cells):
    rows, said = replanned(plan, work_list(plan, tmp_path, B=cells))
    assert (rows[1], said) == (("B", "Saw", 15), [])


def test_a_deleted_future_row_is_named_unless_its_job_is_cancelled(plan, tmp_path):
    path = work_list(plan, tmp_path, C=None)
    rows, (warning,) = replanned(plan, path)
    assert (rows, warning.endswith("operation 1 of C part 1 on Saw at 20")) == (PLANNED, True)
    without = SHOP | {"jobs": {name: SHOP["jobs"][name] for name in "AB"}}
    assert replanned(plan, path, scenario=without) == (PLANNED[:2], [])


def test_a_plain_row_that_starts_at_the_time_of_replanning_is_named(plan, tmp_path):
    (tmp_path / "p.csv").write_text("job,operation,machine,start,end\nA,1,Saw,0,10\nB,1,Mill,10,\n")
    rows, (warning,) = replanned(plan, tmp_path / "p.csv", at=10)
    assert (rows, warning.endswith(f"{TYPED}line 3")) == (PLANNED, True)


@pytest.mark.parametrize(
    ("sheet", "change", "ending"),
    [
        ("Saw", lambda sheet: sheet.cell(4, 1, 25), f"{TYPED}sheet Saw, row 4"),
        ("Saw", lambda sheet: sheet.cell(4, sheet.max_column, "crew 2"), f"{TYPED}sheet Saw, row 4"),
        ("Saw", lambda sheet: sheet.delete_rows(4), "of C part 1 on Saw at 20"),
        ("crew 1", lambda sheet: sheet.delete_rows(2), "rows are not used; change the machine's sheet"),
    ],
)
def test_changes_on_a_work_list_of_the_workbook_are_named(plan, tmp_path, sheet, change, ending):
    path = plan.save(tmp_path) / "schedule.xlsx"
    book = openpyxl.load_workbook(path)
    change(book[sheet])
    book.save(path)
    rows, (warning,) = replanned(plan, path)
    assert (rows, warning.endswith(ending)) == (PLANNED, True)
