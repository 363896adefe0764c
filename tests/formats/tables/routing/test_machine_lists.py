"""A time beside a list of machines may be a list too."""

import pytest

import fmssim

HEADER = "job;operation;machine;time;setup\n"


def first_times(scenario):
    return scenario.jobs["A"].operations[0].times


@pytest.mark.parametrize(
    ("cells", "remedy"),
    [
        ("M1,M2;5,7;", "--decimal comma"),
        ("M1/M2;5,7 min;", "--decimal comma"),
        ("M1,M2;5;10,20", "--decimal comma"),
        ("M1,M2,M3;90,120,150;", "--decimal point"),
        ("[4 5];90 120;", "without spaces"),
    ],
)
def test_as_many_numbers_as_machines_are_refused(table, cells, remedy):
    with pytest.raises(fmssim.InputError, match=f"a time for each of the . machines.*{remedy}"):
        table(f"{HEADER}A;10;{cells}")


def test_the_flag_makes_it_one_time(table):
    assert first_times(table(HEADER + "A;10;M1,M2;5,7;", decimal="comma")) == {"M1": 5.7, "M2": 5.7}


def test_so_does_a_decimal_comma_in_another_row(table):
    assert first_times(table(HEADER + "A;10;M1,M2;5,7;\nA;20;M1;2,5;")) == {"M1": 5.7, "M2": 5.7}


@pytest.mark.parametrize(("cell", "time"), [("0,5", 0.5), ("5,05", 5.05), ("5.7", 5.7), ("1 h 30 min", 90)])
def test_what_is_no_list_is_one_time(table, cell, time):
    assert first_times(table(f"{HEADER}A;10;M1,M2;{cell};")) == {"M1": time, "M2": time}


def test_two_times_with_their_units_are_not_added_up(table):
    with pytest.raises(fmssim.InputError, match="more than one time"):
        table(HEADER + "A;10;M1,M2;5 min 7 min;")


def test_as_many_numbers_as_crews_are_refused(folder):
    routing = "job;operation;machine;operator;time\nA;10;M1;Ann,Bob;5,7"
    with pytest.raises(fmssim.InputError, match="a time for each of the 2 crews"):
        folder({"routing": routing, "crews": "crew;count\nAnn;1\nBob;1"})
