"""result.json in and out."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, fields, replace
from math import fsum
from operator import attrgetter
from typing import Annotated, Any, NotRequired

from pydantic import ConfigDict, Field, TypeAdapter, ValidationError, with_config
from typing_extensions import TypedDict

from fmssim.formats.faults import dotted
from fmssim.formats.files import FilePath, decode, read_bytes, write_atomically
from fmssim.formats.limits import MAX_HORIZON, MAX_RESULT_BYTES
from fmssim.formats.parsing.yaml_json import Document
from fmssim.formats.validation.references import reference_faults
from fmssim.formats.validation.validate import Origin, validate
from fmssim.formats.writing.activity_rows import KINDS, activity_row, row_activity
from fmssim.model.collector import collector_paused
from fmssim.model.errors import Fault, InputError
from fmssim.model.scenario.reading import Remarks, TableReading
from fmssim.model.scenario.spec import Scenario
from fmssim.model.schedule.objective import ALL_TERMS, TERMS, Ending, measures, weighted_sum, weights
from fmssim.model.schedule.records import Replanning, Replication, ResultRecord, RunRecord
from fmssim.model.schedule.trace import Trace
from fmssim.model.shop.build import build_shop
from fmssim.model.ticks import to_ticks

FORMAT = 3
_REPLICATIONS = ("replications", "priority_replications", "replanned_replications")
_MAX_FAULTS_SHOWN = 10
_Time = Annotated[float, Field(ge=0, le=MAX_HORIZON)]
_Row = TypedDict(
    "_Row",
    {
        "kind": str,
        "resource": str,
        "start": _Time,
        "end": _Time,
        "job": NotRequired[str | None],
        "part": NotRequired[int | None],
        "operation": NotRequired[int | None],
        "tools": NotRequired[list[str] | None],
        "tool": NotRequired[str | None],
        "from": NotRequired[str | None],
        "to": NotRequired[str | None],
        "person": NotRequired[str | None],
    },
)


@with_config(ConfigDict(allow_inf_nan=False))
class _Stored(TypedDict):
    scenario: dict[str, Any]
    runs: Annotated[list[dict[str, Any]], Field(min_length=1)]
    lower_bound: float
    objective_bound: NotRequired[float]
    version: NotRequired[str]
    command: NotRequired[str]
    interrupted: NotRequired[bool]
    replanning: NotRequired[Replanning | None]


class _StoredRemarks(TypedDict, total=False):
    warnings: tuple[str, ...]
    doubts: tuple[str, ...]
    reading: TableReading | None


def write_result(record: ResultRecord, path: FilePath, figures: Sequence[Mapping[str, Any]] = ()) -> None:
    """`figures` holds further data for each run. It is stored for other programs, and not read back."""
    data = {"format": FORMAT, **{field.name: getattr(record, field.name) for field in fields(record)}}
    del data["runs"]
    if not record.replanning:
        del data["replanning"]
    data |= asdict(record.scenario.remarks)
    data["scenario"] = record.scenario.to_data()
    extras = figures or [{}] * len(record.runs)
    with collector_paused():
        # Each run becomes text before the next one's rows are made, which keeps the memory of one run.
        runs = ",\n".join(_to_json(_run_data(*pair)) for pair in zip(record.runs, extras, strict=True))
    write_atomically(path, f'{_to_json(data).removesuffix("}")},"runs":[\n{runs}]}}\n')


def _to_json(data: Mapping[str, Any]) -> str:
    return json.dumps(data, separators=(",", ":"), default=_plain, check_circular=False)


def _plain(value: Any) -> Any:
    return value.item() if hasattr(value, "item") else asdict(value)  # a NumPy number, or a record


def _run_data(run: RunRecord, figures: Mapping[str, Any]) -> dict[str, Any]:
    data = {field.name: getattr(run, field.name) for field in fields(run) if field.name != "activities"}
    if run.is_rule:
        del data["planned_makespan"]
    if figures:
        data["figures"] = dict(figures)
    return {**data, "activities": [activity_row(activity) for activity in run.activities]}


def read_result(path: FilePath) -> ResultRecord:
    source = str(path)
    with collector_paused():
        data = _load(source)
        stored = _checked(TypeAdapter(_Stored), data, (), source)
        remarks = Remarks(**_checked(TypeAdapter(_StoredRemarks), data, (), source))
        document = Document(stored["scenario"], lambda path: "scenario")
        scenario = validate(document, Origin(source, quiet=True)).with_remarks(remarks)
        replanning = stored.get("replanning")
        if replanning and not all(0 <= index < len(replanning.bookings) for index in replanning.moved):
            raise InputError([_damage(("replanning", "moved"), "no such booking")], source)
        runs = tuple(
            _read_run(run, at, scenario, source, bool(replanning)) for at, run in enumerate(stored["runs"])
        )
    bound = stored["lower_bound"] * weights(scenario.objective).get("makespan", 0)
    return ResultRecord(
        **{"objective_bound": bound, "version": "", **stored, "scenario": scenario, "runs": runs}
    )


def _load(source: str) -> dict[str, Any]:
    text = decode(read_bytes(source, MAX_RESULT_BYTES), source, "utf-8")
    try:
        data = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"not a result.json, or a damaged one ({error}); run the scenario again", source
        ) from None
    if isinstance(data, dict) and isinstance(version := data.get("format"), int) and version > FORMAT:
        raise InputError(f"format {version} is newer than this program's {FORMAT}; upgrade fmssim", source)
    if not isinstance(data, dict) or data.get("format") not in range(1, FORMAT + 1) or "runs" not in data:
        raise InputError("not a result.json as run, compare and simulate write it", source)
    return data


def _checked(adapter: TypeAdapter[Any], data: Any, path: tuple[str | int, ...], source: str) -> Any:
    try:
        return adapter.validate_python(data)
    except ValidationError as error:
        problems = error.errors(include_input=False)[:_MAX_FAULTS_SHOWN]
        faults = [_damage((*path, *problem["loc"]), problem["msg"].lower()) for problem in problems]
        raise InputError(faults, source) from None


def _damage(path: tuple[str | int, ...], problem: str) -> Fault:
    return Fault(dotted(path), f"{problem}; the result is damaged, so run the scenario again")


def _read_run(
    data: dict[str, Any], at: int, scenario: Scenario, source: str, is_replanned: bool
) -> RunRecord:
    """Terms that a file leaves out, as format 1 does, are worked out from the activities."""
    rows = _checked(TypeAdapter(list[_Row]), data.get("activities"), ("runs", at, "activities"), source)
    trace = [row_activity(row) for row in rows if row["kind"] in KINDS]
    for index, problem in reference_faults(scenario, trace, is_replanned):
        raise InputError([_damage(("runs", at, "activities", index), problem)], source)
    if not trace:
        raise InputError([_damage(("runs", at, "activities"), "no activities")], source)
    given = {"seed": 1, **data, "activities": []}
    if not data.keys() >= {*TERMS, "objective"}:
        given = {
            term: value for term, value in _measures(scenario, trace).items() if term != "makespan"
        } | given
    for key in _REPLICATIONS:
        if isinstance(replications := data.get(key), list):
            blank = {"tardiness": 0, "flow_time": 0}
            given[key] = [blank | row if isinstance(row, dict) else row for row in replications]
    finite = TypeAdapter(dict[int, RunRecord], config=ConfigDict(allow_inf_nan=False))
    run: RunRecord = _checked(finite, {at: given}, ("runs",), source)[at]
    completed: dict[str, Any] = {
        key: tuple(
            _completed(*pair, scenario) for pair in zip(getattr(run, key), data.get(key, ()), strict=True)
        )
        for key in _REPLICATIONS
    }
    # Validation turns whole numbers among the parameters into floats.
    return replace(run, activities=trace, parameters=data.get("parameters", {}), **completed)


def _completed(replication: Replication, stored: Mapping[str, Any], scenario: Scenario) -> Replication:
    """With the terms that follow from those that were stored. The others are 0."""
    if "jobs_late" not in stored:
        late = (scenario.jobs[name] for name in replication.late_jobs if name in scenario.jobs)
        replication = replace(replication, jobs_late=fsum(job.weight for job in late))
    if "objective" not in stored:
        values = {term: getattr(replication, term) for term in ALL_TERMS}
        replication = replace(replication, objective=weighted_sum(scenario.objective, values))
    return replication


def _measures(scenario: Scenario, trace: Trace) -> dict[str, Any]:
    shop = build_shop(scenario)
    ends: dict[tuple[str | None, int | None], int] = {}
    for activity in sorted(trace, key=attrgetter("end")):
        ends[activity.job, activity.part] = activity.end
        if activity.job and activity.operation:
            operations = scenario.operations_of(scenario.jobs[activity.job])
            ends[activity.job, activity.part] += to_ticks(operations[activity.operation - 1].wait)
    completions = [ends.get((part.job, part.number), part.release) for part in shop.parts]
    changeover = sum(one.end - one.start for one in trace if one.kind in ("setup", "attach", "detach"))
    return measures(shop, Ending(completions, changeover))
