from pathlib import Path

import pytest

from fmssim.formats.scenarios import read_scenario
from fmssim.model.errors import InputWarning

PUBLIC = Path(__file__).parents[4] / "shared" / "benchmarks"
TWO_JOBS = {"J1": [{"M1": 5, "M2": 2.9}, {"M2": 4}], "J2": [{"M1": 3}]}
JOB_SHOP = {"J1": [{"M1": 5}, {"M2": 3}], "J2": [{"M2": 4}, {"M1": 2}]}


def lines(text):
    return text.replace(" / ", "\n")


def routes(scenario):
    return {name: [operation.times for operation in job.operations] for name, job in scenario.jobs.items()}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2 2 / 2 2 1 5 2 2.9 1 2 4 / 1 1 1 3", TWO_JOBS),
        ("2 2 / 2 2 0 5 1 2.9 1 1 4 / 1 1 0 3", TWO_JOBS),
        ("2\t2\t1.33 / 2 2 1 5 / 2 2.9 1 /  / 2 4 1 1 1 3", TWO_JOBS),
        ("# by me / 2 2 # jobs, machines / 2 2 1 5 2 2.9 1 2 4 / // last / 1 1 1 3", TWO_JOBS),
        ("2 2 / 0 5 1 3 / 1 4 0 2", JOB_SHOP),
        ("2 2 / 1 5 2 3 / 2 4 1 2", JOB_SHOP),
        ("2 2 / 0 5 / 1 3 / 1 4 / 0 2", JOB_SHOP),
        ("2 3 / 0 5 / 2 4 0 2", {"J1": [{"M1": 5}], "J2": [{"M3": 4}, {"M1": 2}]}),
        ("1 2 / 1 1 2 5", {"J1": [{"M2": 5}]}),
        ("2 2 / 1 1 2 5 / 1 1 2 7", {"J1": [{"M2": 5}], "J2": [{"M2": 7}]}),
    ],
)
@pytest.mark.filterwarnings("ignore:.*machines from 1")
def test_layouts_are_recognised_by_content(read, text, expected):
    scenario = read(lines(text), "shop.txt")
    assert (routes(scenario), scenario.transport) == (expected, None)


def test_a_file_that_fits_two_layouts_says_so(read):
    with pytest.warns(InputWarning, match="--layout decides"):
        assert routes(read("1 2\n1 1 0 5", "shop.txt")) == {"J1": [{"M2": 1}, {"M1": 5}]}


def test_the_layout_can_be_forced(read):
    assert routes(read("1 2\n1 1 2 5", "shop.txt", layout="job-shop")) == {"J1": [{"M1": 1}, {"M2": 5}]}
    assert read("1 1\n1 1 1 5\n0 1\n2 0", "shop.txt", layout="flexible").transport is None


def test_a_travel_matrix_has_a_row_for_each_origin(read):
    transport = read(lines("1 1 / 1 1 1 5 / 0 2.5 / 4 0"), "shop.dat").transport
    assert transport.travel == {"LU": {"LU": 0, "M1": 2.5}, "M1": {"LU": 4, "M1": 0}}
    assert (transport.vehicles, transport.return_to_station, transport.load_time) == (2, False, 0)


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("1 2 / 1 2 1 5 2", "line 2: the file is cut off"),
        ("3 1 / 1 1 1 5", "ends before the number of operations of job 2 of 3"),
        ("1 1 / 1 1 9 5", "line 2: no machine '9': the machines are 1 to 1"),
        ("1 2 / 2 1 0 5 1 2 5", "no machine '2': the machines are 0 to 1"),
        ("", "the file is empty"),
        ("2 2", "cut off"),
        ("2 2 / 0 5 1 3 / 1 4", "line 3: the file is cut off"),
        ("3 2 / 0 5 1 3 / 1 4 0 2", "cut off"),
        ("1 1 / 1 1 1 5 / 0 2 / 4", "line 3: 3 numbers follow the last job"),
        ("1 1 / 1 1 1 -5", "line 2: jobs.J1.operations[0].times.M1: cannot be negative"),
        ("1 1 / 1 1 1 nan", "finite"),
        ("1 1 / 0", "whole number from 1"),
        ("1 1000000000 / 1 1 1 5", "limit of 1,000"),
        ("1 1 1 1 1 5", "the first line must hold"),
    ],
)
def test_damaged_files(faults, text, fault):
    [found] = faults(lines(text), "shop.txt")
    assert fault in found


def test_a_forced_travel_layout_needs_its_matrix(faults):
    assert "travel matrix" in faults("1 1\n1 1 1 5", "shop.txt", layout="travel")[0]
    assert "did you mean 'flexible'" in faults("1 1\n1 1 1 5", "shop.txt", layout="flexibel")[0]


@pytest.mark.skipif(not PUBLIC.is_dir(), reason="the public instances are not here")
def test_the_public_files_load_as_their_headers_say():
    for path in [*PUBLIC.glob("*/*.txt"), *PUBLIC.glob("*/*.dat")]:
        scenario = read_scenario(path)
        sizes = [int(word) for word in path.read_text().split()[:2]]
        assert [len(scenario.jobs), len(scenario.machines)] == sizes
        assert (scenario.transport is not None) == (path.suffix == ".dat")
    assert read_scenario(PUBLIC / "zero_based/mk01.txt") == read_scenario(PUBLIC / "brandimarte/mk01.txt")
