"""Other people's exports, where they are at hand: each runs with all of its steps."""

from pathlib import Path

import pytest

import fmssim

PUBLIC = Path(__file__).parents[4] / "shared" / "tables" / "public"
pytestmark = [
    pytest.mark.skipif(not PUBLIC.is_dir(), reason="the public tables are not here"),
    pytest.mark.filterwarnings("ignore::fmssim.model.errors.InputWarning"),
]


@pytest.mark.parametrize(
    ("name", "columns", "settings", "jobs", "operations"),
    [
        ("erp_routing.csv", [], [], 6, 18),
        ("htwd_routings.csv", [], [], 10, 100),
        ("odoo_routing.csv", [], [], 7, 21),
        ("mirai", [], ["start=2026-09-01"], 3, 16),
        ("fab", [], [], 10, 35),
        ("erpnext_bom_operations.csv", ["machine=operation"], [], 4, 13),
        ("axelor.csv", [], ["time_unit=s", "missing_time=0"], 4, 17),
        (
            "frepple_operation.csv",
            ["machine=Location", "fixed=Duration"],
            ["time_unit=s", "missing_time=skip"],
            3,
            4,
        ),
        ("mcfadd_jobTasks.csv", ["time=Pieces"], [], 50, 222),
    ],
)
def test_all_steps_are_read(name, columns, settings, jobs, operations):
    total = fmssim.load(PUBLIC / name, columns=columns, settings=settings).remarks.reading.total
    assert (total.jobs, total.operations) == (jobs, operations)
