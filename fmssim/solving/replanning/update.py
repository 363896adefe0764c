"""What has changed since a result was planned, read and checked against it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from fmssim.formats.faults import BadValueError, shown, unknown
from fmssim.formats.limits import MAX_HORIZON
from fmssim.formats.validation.references import names_in
from fmssim.formats.validation.validate import reading_setting
from fmssim.formats.values import Notation, is_date_alone
from fmssim.model.errors import Fault, InputError
from fmssim.model.scenario.spec import SECONDS, Scenario
from fmssim.model.scenario.stops import Stop, revised
from fmssim.model.schedule.records import ResultRecord
from fmssim.model.ticks import to_ticks, to_time
from fmssim.solving.settings import SettingError
from fmssim.solving.source import Source

NOTATION = ("decimal", "date_order", "encoding")  # the settings of reading that also apply to progress
Down = Mapping[str, object] | Iterable[str]


@dataclass(frozen=True)
class Update:
    """Times are in the scenario's unit."""

    earlier: ResultRecord
    path: Path | None  # of that result
    at: float
    freeze: float = 0
    stops: tuple[Stop, ...] = ()
    progress: Path | None = None

    @property
    def files(self) -> tuple[Path, ...]:
        return tuple(filter(None, (self.path, self.progress)))


def read_update(
    earlier: ResultRecord,
    path: Path | None,
    source: Source,
    at: object,
    freeze: object,
    down: Down,
    progress: Path | None,
) -> Update:
    """The source has the scenario as it is now. Times may be spelled as in a scenario file."""
    scenario, where = source.scenario, str(source.path or "")
    if faults := [Fault("", message) for message in _other_axis(earlier.scenario, scenario)]:
        raise InputError(faults, where)
    notation = Notation(
        reading_setting("decimal", source.reading.get("decimal")),
        reading_setting("date_order", source.reading.get("date_order")),
        time_unit=scenario.time_unit,
        start=scenario.start,
        zone=scenario.zone or earlier.scenario.zone,
    )
    setting = "at"
    try:
        now = _within_horizon(notation.instant(at)[0], at)
        if earlier.replanning and now < earlier.replanning.at:
            raise BadValueError("is before this result was replanned; replan the result that it came from")
        setting = "freeze"
        length = _within_horizon(notation.length(freeze), freeze)
        setting = "down"
        stops = tuple(_stop(name, span, now, scenario, notation) for name, span in _pairs(down))
        _check_empty_stops(scenario, earlier.replanning.stops if earlier.replanning else (), stops)
    except BadValueError as error:
        raise SettingError([Fault(setting, str(error))]) from None
    return Update(earlier, path, now, length, stops, progress)


def _within_horizon(time: float, written: object) -> float:
    if not 0 <= time <= MAX_HORIZON:
        raise BadValueError(f"{shown(written)} is {'before time 0' if time < 0 else 'too far ahead'}")
    return to_time(to_ticks(time))


def _pairs(down: Down) -> Iterator[tuple[str, object]]:
    if isinstance(down, Mapping):
        yield from down.items()
        return
    for text in [down] if isinstance(down, str) else down:
        name, _, span = text.rpartition("=")
        if not name:
            raise BadValueError(f"{shown(text)} is not NAME=LENGTH, NAME=UNTIL or NAME=FROM..TO")
        yield name.strip(), span.strip()


def _stop(name: str, span: object, now: float, scenario: Scenario, notation: Notation) -> Stop:
    names = names_in(scenario)
    if name not in (known := [*scenario.machines, *names["machine"], *scenario.crews, *names["person"]]):
        raise BadValueError(unknown("machine or person", name, dict.fromkeys(known)))
    edges = span.split("..", 1) if isinstance(span, str) else span if isinstance(span, tuple) else [span]
    start = notation.instant(edges[0])[0] if len(edges) > 1 else now
    if len(edges) > 1 or notation.date(edges[-1]):
        end = (
            notation.instant(edges[-1])[0]
            + is_date_alone(edges[-1]) * SECONDS["d"] / SECONDS[scenario.time_unit]
        )
    else:
        end = now + notation.length(edges[-1])
    if len(edges) == 1:
        start = min(start, end)  # it may end an earlier stop, as of a time that is past
    elif end < start:
        raise BadValueError(f"the stop of {name} must end after it starts")
    return Stop(name, _within_horizon(start, span), _within_horizon(end, span))


def _check_empty_stops(scenario: Scenario, earlier: Sequence[Stop], later: Sequence[Stop]) -> None:
    for stop in later:
        if stop.start == stop.end and revised(scenario, earlier, [stop]) == tuple(earlier):
            raise BadValueError(f"the stop of {stop.name} must end after it starts, or end an earlier --down")


def _other_axis(old: Scenario, new: Scenario) -> Iterator[str]:
    for key in ("start", "time_unit", *(["utc_offset"] if old.zone and new.zone else [])):
        if (was := getattr(old, key)) != getattr(new, key):
            advice = f"give it the result's, as with --set {key}={shown(str(was))}" if was else "leave it out"
            yield f"its {key} is not that of the result, so their times do not match; {advice}"
