"""The commands that run the floor: `run`, `compare`, `simulate` and `replan`."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fmssim.cli.failures import (
    BAD_INPUT,
    BROKEN_SCHEDULE,
    INTERRUPTED,
    fail,
    first_interrupt_held,
    settings_named_as_flags,
)
from fmssim.cli.options import (
    COLONIES,
    READING,
    REPLANNING,
    RUNNING,
    SEARCHING,
    Out,
    ScenarioFile,
    given,
    with_flags,
)
from fmssim.cli.terminal import say, tell
from fmssim.solving.folders import (
    OUTPUT_FILES,
    REPORT_FILE,
    RESULT_FILE,
    WORKBOOK_FILE,
    check_closed,
    default_folder,
    is_among,
    prepare_folder,
    replanning_folder,
)

if TYPE_CHECKING:
    from fmssim.solving.outputs import Saved
    from fmssim.solving.request import Request

_METHODS = (
    "aco, aco-2003, fifo, spt, lpt, lrpt, srpt, mor, least-setup, edd, cr, slack, atc, atcs, least-travel "
    "or random."
)


@with_flags(RUNNING, SEARCHING, COLONIES, READING)
def run(
    scenario: ScenarioFile,
    method: Annotated[str, typer.Option("--method", metavar="NAME", help=_METHODS)] = "aco",
    out: Out = None,
    **flags: Any,
) -> None:
    """Schedule a scenario by one method."""
    _study_methods(scenario, [method], out, flags)


@with_flags(RUNNING, SEARCHING, COLONIES, READING)
def compare(
    scenario: ScenarioFile,
    methods: Annotated[
        str | None,
        typer.Option(metavar="A,B,...", help=f"{_METHODS} Default: aco and every rule that applies."),
    ] = None,
    out: Out = None,
    **flags: Any,
) -> None:
    """Run several methods on the same floor, and rank them."""
    from fmssim.solving.methods import split_methods

    _study_methods(scenario, None if methods is None else split_methods(methods), out, flags)


@with_flags(RUNNING, READING)
def simulate(
    scenario: ScenarioFile,
    plan: Annotated[Path, typer.Option(metavar="FILE", help="A schedule.csv, as saved or edited.")],
    out: Out = None,
    **flags: Any,
) -> None:
    """Run a saved or edited plan on the floor."""
    from fmssim.solving.request import Request, UnworkablePlanError
    from fmssim.solving.settings import Settings, checked
    from fmssim.solving.source import read_source

    with settings_named_as_flags():
        settings = checked(Settings, given(flags, RUNNING))
    source = read_source(scenario, **given(flags, READING))
    try:
        request = Request(source, settings, schedule=source.read_schedule(plan))
    except UnworkablePlanError as error:
        fail(str(error), BROKEN_SCHEDULE)
    _carry_out(request, out or _folder_apart_from_inputs(source.scenario.name, request.inputs))


@with_flags(REPLANNING, RUNNING, SEARCHING, COLONIES, READING)
def replan(
    result: Annotated[Path, typer.Argument(metavar="RESULT", help="The result.json of the plan so far.")],
    at: Annotated[str, typer.Option(metavar="TIME", help="Now: a date and time, or a time since the start.")],
    method: Annotated[str, typer.Option("--method", metavar="NAME", help=_METHODS)] = "aco",
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Default: a new folder reports/<name>/replan-N/.")
    ] = None,
    **flags: Any,
) -> None:
    """Plan anew from a time on, after a breakdown, new orders or real progress."""
    from fmssim.formats.results import read_result
    from fmssim.solving.replanning.update import NOTATION, read_update
    from fmssim.solving.request import Request
    from fmssim.solving.settings import Settings, checked
    from fmssim.solving.source import Source, read_source

    with settings_named_as_flags():
        settings = checked(
            Settings, {**given(flags, RUNNING, SEARCHING), "parameters": given(flags, COLONIES)}
        )
        earlier, reading = read_result(result), given(flags, READING)
        if flags["scenario"]:
            source = read_source(flags["scenario"], **reading)
        elif reading.keys() - NOTATION:
            fail("--column, --set, --choices and --layout apply to a --scenario; add one", BAD_INPUT)
        else:
            source = Source(earlier.scenario, result, reading)
        update = read_update(
            earlier, result, source, at, flags["freeze"] or 0, flags["down"] or (), flags["progress"]
        )
        request = Request(source, settings, [method], update=update)
    _carry_out(request, out or replanning_folder(source.scenario.name))


def _study_methods(
    scenario: Path, methods: list[str] | None, out: Path | None, flags: Mapping[str, Any]
) -> None:
    from fmssim.solving.request import Request
    from fmssim.solving.settings import Settings, checked
    from fmssim.solving.source import read_source

    with settings_named_as_flags():
        settings = checked(
            Settings, {**given(flags, RUNNING, SEARCHING), "parameters": given(flags, COLONIES)}
        )
        source = read_source(scenario, **given(flags, READING))
        request = Request(source, settings, methods)
    _carry_out(request, out or _folder_apart_from_inputs(source.scenario.name, request.inputs))


def _folder_apart_from_inputs(name: str, inputs: tuple[Path, ...]) -> Path:
    """A plan is usually edited where it was saved, in the default folder, and must survive its simulation."""
    folder = default_folder(name)
    return folder / "again" if any(is_among(folder / file, inputs) for file in OUTPUT_FILES) else folder


def _carry_out(request: "Request", folder: Path) -> None:
    from fmssim.cli.progress import progress_bar
    from fmssim.cli.ranking import show_ranking

    prepare_folder(folder, request.inputs)
    check_closed(folder)
    with progress_bar() as observer:
        result = request.run(observer)
        observer.stage("Writing the report")
        with first_interrupt_held() as pressed:
            saved = result._write(folder)
    show_ranking(result.assessment)
    if REPORT_FILE in saved.written:
        say(f"\nReport: {saved.folder / REPORT_FILE}")
    if not saved.unwritten and WORKBOOK_FILE not in saved.written:
        say(f"A schedule this long is slow to write as {WORKBOOK_FILE}; `fmssim report --workbook` does it.")
    for remark in saved.remarks:
        tell(f"warning: {remark}")
    violations = [f"{run.method}: {one}" for run in result.record.runs for one in run.violations]
    if violations or saved.unwritten:
        lines = [*violations, *map(str, saved.faults), *([_way_to_mend(saved)] if saved.unwritten else ())]
        fail("\n".join(lines), BROKEN_SCHEDULE if violations else BAD_INPUT)
    if result.record.interrupted or pressed.is_set():
        tell("Interrupted. The best so far is saved.")
        raise typer.Exit(INTERRUPTED)


def _way_to_mend(saved: "Saved") -> str:
    if not saved.written:
        return "  Nothing of this run is saved. Mend that or choose another --out, and run it again."
    if {REPORT_FILE, WORKBOOK_FILE}.issuperset(saved.unwritten):
        return f'  The rest is saved. Then run: fmssim report "{saved.folder / RESULT_FILE}" --workbook'
    return f"  Of this run, only these are saved: {', '.join(saved.written)}."
