"""How long large files take to read, and oversized ones to refuse: `python -m benchmarks.reading`."""

import io
import json
import multiprocessing
import resource
import tempfile
import time
import zipfile
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, TypeVar

from benchmarks.markdown import table
from fmssim.formats.results import read_result, write_result
from fmssim.formats.scenarios import parse_scenario, read_scenario, write_scenario
from fmssim.formats.writing.csv_text import to_csv
from fmssim.formats.writing.xlsx import write_sheets
from fmssim.model.errors import InputError
from fmssim.model.schedule.records import ResultRecord, RunRecord
from fmssim.model.schedule.trace import Activity

_T = TypeVar("_T")
MACHINES = 40
STEPS = 10
READ_ROWS, REFUSE = "10 s", "2 s, 300 MB"


def routing_rows(count: int) -> list[list[Any]]:
    """Two options for each operation, with a tool, a quantity and a due date."""
    rows: list[list[Any]] = [["job", "operation", "machine", "time", "tools", "quantity", "due"]]
    for row in range(count):
        job, step = divmod(row // 2, STEPS)
        option = [f"M{row % MACHINES + 1}", 1 + row % 97 / 4, f"T{row // 2 % 60}"]
        rows.append([f"J{job}", 10 * (step + 1), *option, 1, 100 * job])
    return rows


def _nested_aliases() -> str:
    levels = [f"a{level}: &a{level} [{', '.join([f'*a{level - 1}'] * 10)}]" for level in range(1, 12)]
    return "\n".join(["a0: &a0 [x]", *levels, "machines: *a11", "jobs: {}"])


def _workbook_of_gigabytes() -> bytes:
    out = io.BytesIO()
    with (
        zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/worksheets/sheet1.xml", "w", force_zip64=True) as sheet,
    ):
        for _ in range(2_000):
            sheet.write(b" " * 10**6)
    return out.getvalue()


def write_cases(folder: Path) -> list[tuple[str, Path, str]]:
    """Each case's description, file and target."""
    cases = []

    def case(what: str, name: str, target: str = "") -> Path:
        cases.append((what, folder / name, target))
        return folder / name

    for count, target in ((20_000, ""), (100_000, READ_ROWS)):
        case(f"CSV, {count:,} rows", f"{count}.csv", target).write_text(to_csv(routing_rows(count)))
        write_sheets(
            [("routing", routing_rows(count))], case(f"Workbook, {count:,} rows", f"{count}.xlsx", target)
        )
        scenario = read_scenario(folder / f"{count}.csv")
        for ending in ("yaml", "json"):
            write_scenario(
                scenario, case(f"{ending.upper()}, {count // 2:,} operations", f"{count}.{ending}")
            )
    huge_lot = {"machines": ["M1"], "jobs": {"J": {"quantity": 10**9, "operations": [{"times": {"M1": 1}}]}}}
    case("`quantity: 1000000000`", "lot.json", REFUSE).write_text(json.dumps(huge_lot))
    case("Nested aliases", "aliases.yaml", REFUSE).write_text(_nested_aliases())
    case("1,000,000 levels of nesting", "deep.yaml", REFUSE).write_text("jobs: " + "[" * 10**6)
    case("A file of 60 MB", "long.csv", REFUSE).write_text("J1,10,M1,10\n" * 5 * 10**6)
    many = "".join(f"J{row // STEPS},{row},M1,1\n" for row in range(250_000))
    case("CSV, 250,000 operations", "many.csv", REFUSE).write_text("job,operation,machine,time\n" + many)
    case("A workbook that unpacks to 2 GB", "packed.xlsx", REFUSE).write_bytes(_workbook_of_gigabytes())
    return cases


def _megabytes() -> int:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024


def measure_reading(path: Path) -> tuple[str, float, int]:
    started, outcome = time.perf_counter(), "read"
    try:
        read_scenario(path)
    except InputError:
        outcome = "refused"
    return outcome, time.perf_counter() - started, _megabytes()


def measure_result(path: Path) -> list[tuple[str, float, int]]:
    job = {"quantity": 50_000, "operations": [{"times": {"M1": 1.25}}]}
    scenario = parse_scenario({"machines": ["M1"], "jobs": {"J": job}})
    trace = [
        Activity("process", "M1", 12_500 * at, 12_500 * (at + 1), "J", at + 1, 1) for at in range(50_000)
    ]
    runs = (RunRecord("fifo", 1, 62_500, 0, 31_250.625, trace),) * 13
    started = time.perf_counter()
    write_result(ResultRecord(scenario, runs, 62_500, 62_500, "0"), path)
    written = ("written", time.perf_counter() - started, _megabytes())
    started = time.perf_counter()
    read_result(path)
    return [written, ("read", time.perf_counter() - started, _megabytes())]


def in_new_process(work: Callable[[Path], _T], path: Path) -> _T:
    """So that the peak memory is that of this work alone."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(work, path).result()


def measurements(folder: Path) -> Iterator[list[object]]:
    for what, path, target in in_new_process(write_cases, folder):
        outcome, seconds, megabytes = in_new_process(measure_reading, path)
        yield [what, outcome, f"{seconds:.2f}", megabytes, target]
    for outcome, seconds, megabytes in in_new_process(measure_result, folder / "result.json"):
        yield ["result.json, 13 runs of 50,000 activities", outcome, f"{seconds:.2f}", megabytes, ""]


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        print(table(["File", "Outcome", "Seconds", "Peak MB", "Target"], measurements(Path(scratch))))


if __name__ == "__main__":
    main()
