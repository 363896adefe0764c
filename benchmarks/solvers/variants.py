"""Write plain benchmark instances again with working hours, as scenario files that every release reads.

shifts: all machines share one shift, so that in working time the instance is unchanged.
stop: one machine stops once, later than any schedule without needless waits ends.
lunch: each machine has a daily break of its own. No value is known for these.
"""

import csv
import io
import json
import sys
from argparse import ArgumentParser, RawDescriptionHelpFormatter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import fmssim
from benchmarks.solvers.instances import Known, find_instances, read_known
from fmssim.formats.files import write_atomically
from fmssim.model.scenario.spec import Scenario

DAYS = 5  # that the best known schedule takes
BREAKS_IN_A_DAY = 12  # as a share of it

Data = dict[str, Any]


def variants(scenario: Scenario, known: Known) -> Iterator[tuple[str, Data, Known]]:
    """Each with its name. Days are scaled to the instance's best known makespan."""
    names, work = list(scenario.machines), (known.best_known or 0) / DAYS
    known = known._replace(kind="variant")

    def written(machines: Data, **calendars: Data) -> Data:
        data = {"format": 1, "machines": machines, "jobs": scenario.to_data()["jobs"]}
        return data | {"calendars": calendars} if calendars else data

    shift = max(2, 2 * round(work / 2))
    period = shift * 3 // 2
    day = {"period": period, "open": [[0, shift]]}
    on_shift = written({name: {"calendar": "day"} for name in names}, day=day)
    yield "shifts", on_shift, known._replace(shift=shift, period=period)

    operations = [operation for job in scenario.jobs.values() for operation in job.operations]
    serial = round(sum(max(option.time for option in each.all_options()) for each in operations)) + 1
    stop = {names[0]: {"downtime": [[serial, serial + shift]]}}
    yield "stop", written({name: {} for name in names} | stop), known

    lunch = max(1, round(work / BREAKS_IN_A_DAY))
    period = max(BREAKS_IN_A_DAY * lunch, len(names) + lunch + 1)
    starts = [1 + number * (period - lunch - 1) // len(names) for number in range(len(names))]
    days = {
        name: {"period": period, "open": [[0, start], [start + lunch, period]]}
        for name, start in zip(names, starts, strict=True)
    }
    yield (
        "lunch",
        written({name: {"calendar": name} for name in names}, **days),
        known._replace(best_known=None),
    )


def write_variants(paths: Sequence[Path], bounds: Path, folder: Path) -> None:
    """Each set gets a folder for each variant, such as brandimarte-lunch, and all share a bounds.csv."""
    known, table = read_known(bounds), io.StringIO()
    rows = csv.writer(table, lineterminator="\n")
    rows.writerow(["file", "lower_bound", "best_known", "kind", "shift", "period"])
    for name, path in find_instances(paths).items():
        scenario, own = fmssim.load(path), known.get(name, Known())
        if not own.best_known or own.objective != "makespan":
            raise fmssim.InputError(f"has no best known makespan in {bounds}", str(path))
        if not _is_plain(scenario):
            raise fmssim.InputError("has more than machines and times, so it has no variants", str(path))
        for variant, data, values in variants(scenario, own):
            file = Path(f"{Path(name).parent}-{variant}") / f"{path.stem}.json"
            (folder / file).parent.mkdir(parents=True, exist_ok=True)
            write_atomically(folder / file, json.dumps(data))
            rows.writerow([file.as_posix(), *values[:2], values.kind, values.shift, values.period])
    write_atomically(folder / "bounds.csv", table.getvalue())


def _is_plain(scenario: Scenario) -> bool:
    data = scenario.to_data()
    operations = [operation for job in data["jobs"].values() for operation in job.get("operations", ())]
    return (
        data.keys() <= {"format", "name", "machines", "jobs"}
        and not any(data["machines"].values())
        and all(job.keys() == {"operations"} for job in data["jobs"].values())
        and all(operation.keys() <= {"times", "options"} for operation in operations)
    )


def main(arguments: Sequence[str] | None = None) -> int:
    parser = ArgumentParser(
        "python -m benchmarks.solvers.variants",
        description=__doc__,
        formatter_class=RawDescriptionHelpFormatter,
    )
    parser.add_argument("paths", nargs="+", type=Path, metavar="FOLDER_OR_FILE")
    parser.add_argument("--bounds", type=Path, required=True, help="the instances' best known makespans")
    parser.add_argument("--out", type=Path, required=True, metavar="DIR")
    options = parser.parse_args(arguments)
    if (options.out / "bounds.csv").resolve() == options.bounds.resolve():
        parser.error("--out would overwrite the file in --bounds; name another folder")
    try:
        write_variants(options.paths, options.bounds, options.out)
    except fmssim.InputError as error:
        print(error, file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main())
