"""Progress that cannot have happened is refused with its row. Each case has a twin that is accepted."""

import re
from typing import NamedTuple

import pytest

import fmssim

pytestmark = pytest.mark.filterwarnings("ignore::fmssim.InputWarning")

AT = 100
HEADER = "kind,resource,job,operation,tool,from,to,person,start,end"


def operation(machine, job, start, end, place=1, person=""):
    return f"process,{machine},{job},{place},,,,{person},{start},{end}"


def change(kind, machine, tool, start, end, person=""):
    return f"{kind},{machine},,,{tool},,,{person},{start},{end}"


def trip(job, origin, destination, start, vehicle="AGV1"):
    kind = "loaded_trip" if job else "empty_trip"
    return f"{kind},{vehicle},{job},,,{origin},{destination},,{start},{start + 2}"


def route(*machines, **keys):
    return {"operations": [{"times": {machine: 10}, **keys} for machine in machines]}


def with_vehicles(machine=None, **keys):
    return {
        "machines": {"M": machine or {}, "N": {}},
        "transport": {"vehicles": 2, "travel": {"LU": {"M": 2, "N": 2}, "M": {"N": 2}}},
        "jobs": {"A": route("M", "N"), "B": route("M", "N")},
        **keys,
    }


def with_tools(machine=None, **keys):
    return {
        "machines": {"M": {"attach": 2, "detach": 2} | (machine or {}), "N": {"attach": 2, "detach": 2}},
        "jobs": {"A": route("M", tools=["T"]), "B": route("N", tools=["T"]), "C": route("M", tools=["U"])},
        **keys,
    }


class Case(NamedTuple):
    shop: dict
    before: list[str]
    wrong: str
    right: str
    message: str


ONE_COPY = with_tools(tools={"T": {"copies": 1}})
A_ON_M = [trip("A", "LU", "M", 20), operation("M", "A", 22, 32)]
CASES = {
    "a machine is busy": Case(
        with_tools(),
        [operation("M", "A", 20, 30)],
        change("attach", "M", "U", 25, 27),
        change("attach", "M", "U", 30, 32),
        "M is still busy then",
    ),
    "a vehicle is busy": Case(
        with_vehicles(),
        A_ON_M,
        trip("B", "LU", "M", 21),
        trip("B", "LU", "M", 21, "AGV2"),
        "AGV1 is still busy",
    ),
    "a change runs into the machine's operation": Case(
        with_tools(),
        [operation("M", "A", 20, 30)],
        change("attach", "M", "T", 19, 21),
        change("attach", "M", "T", 18, 20),
        "it runs into an operation",
    ),
    "a trip runs into the part's operation": Case(
        with_vehicles(), A_ON_M[1:], trip("A", "LU", "M", 21), A_ON_M[0], "it runs into an operation"
    ),
    "the vehicle is elsewhere": Case(
        with_vehicles(), A_ON_M, trip("", "N", "LU", 40), trip("", "M", "LU", 40), "AGV1 is not at N then"
    ),
    "the part is elsewhere": Case(
        with_vehicles(), [], trip("A", "N", "M", 20), A_ON_M[0], "the part is not ready at N then"
    ),
    "the part is in work": Case(
        with_vehicles(),
        A_ON_M,
        trip("A", "M", "N", 30),
        trip("A", "M", "N", 32),
        "the part is not ready at M",
    ),
    "an unfinished part goes home": Case(
        with_vehicles(), A_ON_M, trip("A", "M", "LU", 32), trip("A", "M", "N", 32), "the part is not finished"
    ),
    "the part is worked on elsewhere": Case(
        with_vehicles(),
        A_ON_M[1:],
        trip("A", "LU", "N", 20),
        A_ON_M[0],
        "the part's next operation is not on N",
    ),
    "a finished part goes to a machine": Case(
        with_vehicles(),
        [*A_ON_M, trip("A", "M", "N", 32), operation("N", "A", 34, 44, place=2)],
        trip("A", "N", "M", 44),
        trip("A", "N", "LU", 44),
        "the part's next operation is not on M",
    ),
    "the buffer is full": Case(
        with_vehicles({"buffer": 0}),
        [*A_ON_M, trip("A", "M", "N", 40)],
        trip("B", "LU", "M", 25, "AGV2"),
        trip("B", "LU", "M", 45, "AGV2"),
        "the part cannot wait at M",
    ),
    "no pallet is free": Case(
        with_vehicles(pallets=1),
        [*A_ON_M, trip("A", "M", "N", 32), operation("N", "A", 34, 44, place=2), trip("A", "N", "LU", 44)],
        trip("B", "LU", "M", 25, "AGV2"),
        trip("B", "LU", "M", 50, "AGV2"),
        "the part cannot wait at M",
    ),
    "the person has other work": Case(
        with_tools(crews={"crew": {"count": 2}})
        | {"machines": {"M": {"attach": 5, "setter": "crew"}, "N": {"operator": "crew"}}},
        [operation("N", "B", 95, "", person="crew 1")],
        change("attach", "M", "T", 98, "", "crew 1"),
        change("attach", "M", "T", 98, "", "crew 2"),
        "crew 1 has other work then",
    ),
    "a set-up has no family": Case(
        with_tools({"setup": 2, "family": "C"}),
        [],
        "setup,M,,,,C,,,20,22",
        "setup,M,,,,C,A,,20,22",
        "the family that it sets up for is missing",
    ),
    "the tool is not there to detach": Case(
        with_tools({"loaded": ["T"]}),
        [],
        change("detach", "M", "U", 20, 22),
        change("detach", "M", "T", 20, 22),
        "U is not in the magazine then",
    ),
    "the magazine is full": Case(
        with_tools({"magazine": 1, "loaded": ["T"]}),
        [change("detach", "M", "T", 30, 32)],
        change("attach", "M", "U", 20, 22),
        change("attach", "M", "U", 32, 34),
        "the magazine is full then, or has U already",
    ),
    "the tool is there already": Case(
        with_tools({"loaded": ["T"]}),
        [],
        change("attach", "M", "T", 20, 22),
        change("attach", "M", "U", 20, 22),
        "the magazine is full then, or has T already",
    ),
    "the only copy is in another magazine": Case(
        ONE_COPY,
        [change("attach", "M", "T", 20, 22), change("detach", "M", "T", 30, 32)],
        change("attach", "N", "T", 25, 27),
        change("attach", "N", "T", 32, 34),
        "no copy of T is free then",
    ),
    "the only copy is in use": Case(
        ONE_COPY,
        [operation("M", "A", 95, "")],
        operation("N", "B", 97, ""),
        operation("N", "B", 50, 60),
        "it needs T, but every copy is in use on M",
    ),
}


def replanned(folder, shop, rows):
    path = folder / "progress.csv"
    path.write_text("\n".join([HEADER, *rows]))
    return fmssim.replan(fmssim.solve(shop, "fifo"), AT, progress=path, method="fifo")


@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_it_is_refused_with_its_row_and_advice(tmp_path, case):
    with pytest.raises(
        fmssim.InputError, match=rf"progress\.csv: .*{re.escape(case.message)}.*; correct"
    ) as refusal:
        replanned(tmp_path, case.shop, [*case.before, case.wrong])
    assert [fault.place for fault in refusal.value.faults] == [f"line {len(case.before) + 2}"]


@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_its_twin_is_accepted(tmp_path, case):
    run = replanned(tmp_path, case.shop, [*case.before, case.right]).best
    kind, resource, *_, start, _ = case.right.split(",")
    assert (kind, resource, int(start) * 10_000) in [row[:3] for row in run.activities]
    assert run.violations == ()


def test_a_planned_row_that_no_longer_fits_is_dropped_and_not_refused(tmp_path):
    rows = [change("attach", "M", "T", 0, 2), operation("M", "A", 1, 11)]
    run = replanned(tmp_path, with_tools() | {"jobs": {"A": route("M", tools=["T"])}}, rows).best
    assert [(row.kind, row.end // 10_000) for row in run.activities] == [("attach", 1), ("process", 11)]
