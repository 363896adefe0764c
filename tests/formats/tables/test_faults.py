"""Small inputs of kinds that readers get wrong, each with its right value in `faults/expected.csv`."""

import csv
import shlex
from pathlib import Path

import pytest

import fmssim
from fmssim.model.scenario.spec import SECONDS

pytestmark = pytest.mark.filterwarnings("ignore::fmssim.model.errors.InputWarning")

FAULTS = Path(__file__).parent / "faults"
CASES = list(csv.DictReader((FAULTS / "expected.csv").read_text(encoding="utf-8").splitlines()))


def load(name, flags=""):
    words = shlex.split(flags)
    pairs = list(zip(words[::2], words[1::2], strict=True))
    columns, settings = (
        [value for flag, value in pairs if flag == wanted] for wanted in ("--column", "--set")
    )
    return fmssim.load(FAULTS / name, columns=columns, settings=settings)


@pytest.mark.parametrize("case", [case for case in CASES if case["figure"]], ids=lambda case: case["file"])
def test_the_right_value(case):
    scenario = load(case["file"], case["flags"])
    value = getattr(fmssim.solve(scenario, "spt").best, case["figure"])
    assert value * SECONDS[scenario.time_unit] / 60 == pytest.approx(float(case["minutes"]))


def test_a_compact_date_is_due_at_the_end_of_its_day():
    assert load("due_yyyymmdd.csv").jobs["A"].due == 66 * 60


def test_times_of_day_are_on_the_clock():
    scenario = load("time_of_day.xlsx")
    assert (scenario.jobs["A"].due, scenario.machines["Mill"].downtime) == (480, [(360, 420)])


def test_a_shift_ends_in_the_afternoon():
    assert load("shift_pm_text.xlsx").calendars["day"].open == [(360, 840)]


def test_a_decimal_comma_stays_in_a_tool_name():
    operations = load("tool_decimal_comma.csv").jobs["A"].operations
    assert [operation.tools for operation in operations] == [["Bohrer 6,8"], ["Bohrer 8,5"]]


@pytest.mark.parametrize(
    ("name", "words"), [("formula_zero.xlsx", "no stored value"), ("many_pieces.csv", "--set batch=all")]
)
def test_refusals(name, words):
    with pytest.raises(fmssim.InputError, match=words):
        load(name)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("order_duration.csv", '--column "fixed=Duration (min)"'),
        ("hidden_rows.xlsx", "1 hidden or filtered-out row"),
    ],
)
def test_doubts(name, words):
    [doubt] = load(name).remarks.doubts
    assert words in doubt
