"""The commands that read and write files without running the floor."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fmssim.cli.failures import BROKEN_SCHEDULE
from fmssim.cli.options import READING, ScenarioFile, given, with_flags
from fmssim.cli.terminal import say
from fmssim.model.errors import InputError
from fmssim.report.wording import counted, listed, number
from fmssim.solving.folders import REPORT_FILE, WORKBOOK_FILE, is_among, prepare_folder

if TYPE_CHECKING:
    from fmssim.model.shop.shop import Shop
    from fmssim.solving.source import Source

_VIOLATIONS_SHOWN = 50


@with_flags(READING)
def check(
    scenario: ScenarioFile,
    schedule: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A schedule.csv to audit against the shop's rules.")
    ] = None,
    save_choices: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Keep --column and --set in a file, for --choices.")
    ] = None,
    **flags: Any,
) -> None:
    """Check a scenario, show how its tables are read, and audit a schedule of it."""
    from fmssim.cli.reading import show_reading
    from fmssim.formats.choices import write_choices
    from fmssim.solving.source import read_source

    source = read_source(scenario, **given(flags, READING))
    say(f"{scenario} is sound: {_size(source.shop)}.")
    if schedule is None and (reading := source.scenario.remarks.reading):
        show_reading(reading)
    if save_choices is not None:
        if is_among(save_choices, [*source.files, *filter(None, [schedule])]):
            raise InputError("the output would overwrite this input; choose another name", str(save_choices))
        write_choices(source.choices, save_choices)
        say(f"Wrote {save_choices}")
    if schedule is not None:
        _check_schedule(source, schedule)


def _size(shop: "Shop") -> str:
    counts = {
        "machine": len(shop.machines),
        "job": len({part.job for part in shop.parts}),
        "part": sum(part.pieces for part in shop.parts),
        "operation": len(shop.operations),
        "tool": len(shop.tools),
        "vehicle": len(shop.transport.vehicles) if shop.transport else 0,
    }
    return ", ".join(counted(count, noun) for noun, count in counts.items() if count)


def _check_schedule(source: "Source", path: Path) -> None:
    from fmssim.analysis.audit import audit
    from fmssim.analysis.figures import completions
    from fmssim.analysis.history import rows_in
    from fmssim.model.schedule.objective import makespan

    scenario = source.scenario
    schedule = source.read_schedule(path)
    if replanning := source.replanning_of(schedule):
        say(f"What began before it was replanned, at {number(replanning.at)} {scenario.time_unit}, is fact.")
    violations = audit(scenario, schedule.trace, replanning)
    if not violations:
        end = makespan(source.shop, completions(source.shop, rows_in(source.shop, schedule.trace)))
        say(f"{path} obeys the rules. Its makespan is {number(end)} {scenario.time_unit}.")
        return
    say(f"{path} breaks the rules in {counted(len(violations), 'place')}:")
    for violation in violations[:_VIOLATIONS_SHOWN]:
        places = listed([schedule.places[row] for row in violation.rows])
        say(f"  {places}: {violation}" if places else f"  {violation}")
    if len(violations) > _VIOLATIONS_SHOWN:
        say(f"  and {len(violations) - _VIOLATIONS_SHOWN:,} more")
    raise typer.Exit(BROKEN_SCHEDULE)


def report(
    result: Annotated[Path, typer.Argument(metavar="RESULT", help="A saved result.json.")],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Folder for report.html. Default: the result's.")
    ] = None,
    workbook: Annotated[bool, typer.Option("--workbook", help="Write schedule.xlsx too.")] = False,
) -> None:
    """Draw the report again from a saved result."""
    from fmssim.formats.files import write_atomically
    from fmssim.formats.results import read_result
    from fmssim.formats.schedules import write_schedule
    from fmssim.report.page import render_report
    from fmssim.solving.outputs import checksum, write_outputs

    made_from = checksum(result)  # before it is read, since another run may replace it at any time
    record = read_result(result)
    writers = {REPORT_FILE: lambda file: write_atomically(file, render_report(record))}
    if workbook:
        rows = record.runs[0].activities
        writers[WORKBOOK_FILE] = lambda file: write_schedule(record.scenario, rows, file, record.replanned_at)
    fails_audit = any(run.violations for run in record.runs)
    saved = write_outputs(
        out or result.parent, writers, inputs=[result], made_from=made_from, fails_audit=fails_audit
    )
    for name in saved.written:
        say(f"{'Report' if name == REPORT_FILE else 'Workbook'}: {saved.folder / name}")
    saved.warn_and_raise()


@with_flags(READING)
def convert(
    scenario: Annotated[Path, typer.Argument(metavar="IN", help="A scenario in any format.")],
    target: Annotated[Path, typer.Argument(metavar="OUT", help="A file that ends in .yaml, .json or .xlsx.")],
    **flags: Any,
) -> None:
    """Write a scenario as YAML, JSON or a workbook."""
    from fmssim.formats.scenarios import write_scenario
    from fmssim.solving.source import read_source

    source = read_source(scenario, **given(flags, READING))
    if is_among(target, source.files):
        raise InputError("the output would overwrite this input; choose another name", str(target))
    write_scenario(source.whole_scenario(), target)
    say(f"Wrote {target}")


def example(
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="Where to write them.")] = Path("scenarios"),
) -> None:
    """Write out the bundled scenarios and studies."""
    from fmssim.formats.files import write_atomically

    bundle = _bundled_scenarios()
    for original in sorted(file for file in bundle.rglob("*") if file.is_file()):
        copy, content = folder / original.relative_to(bundle), original.read_bytes()
        if not copy.exists():
            prepare_folder(copy.parent, names=[])
            write_atomically(copy, content)
            say(f"Wrote {copy}")
        elif copy.is_file() and copy.read_bytes() == content:
            say(f"Kept {copy}: it is there already")
        else:
            say(f"Kept {copy}: it differs from the bundled one")


def _bundled_scenarios() -> Path:
    """A wheel carries them inside the package, and a checkout beside it."""
    package = Path(__file__).resolve().parent.parent
    return package / "examples" if (package / "examples").is_dir() else package.parent / "scenarios"


def schema() -> None:
    """Print the JSON Schema of scenario files, for editors."""
    from fmssim.formats.scenarios import scenario_schema

    say(json.dumps(scenario_schema(), indent=2))
