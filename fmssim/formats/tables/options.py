"""`--column` and `--set` as the reader of tables takes them, and the tables' own settings."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

from fmssim.formats.choices import Choices
from fmssim.formats.faults import listed, near_miss, shown, unknown
from fmssim.formats.parsing.grid import BLANKS, Row, Sheet, Unreadable
from fmssim.formats.settings import SETTINGS, WIDE_SETTINGS
from fmssim.formats.tables.gathered import RawScenario
from fmssim.formats.tables.headers import IGNORE, ColumnChoice, Table
from fmssim.formats.tables.language.measures import NO_MEASURE, split_measure
from fmssim.formats.tables.language.vocabulary import joined, known
from fmssim.formats.tables.layout import KINDS, SHEETS
from fmssim.formats.tables.progress import STATUS_SETTINGS
from fmssim.model.errors import InputError

# The settings that only tables have, with the values that each takes; any, if none is listed.
DECISIONS: dict[str, tuple[str, ...]] = {
    "same_step": ("steps", "alternatives", "as_read"),
    "machine_lists": ("yes", "no"),
    "missing_routing": ("skip",),
    "missing_job": ("skip",),
    **dict.fromkeys(("missing_time", "version", *STATUS_SETTINGS, *(f"sheet.{role}" for role in SHEETS)), ()),
}
_ABOVE_A_HEADER = ("start", "time_unit", "decimal", "date_order")
_NAMES = {
    **{joined(name): name for name in (*WIDE_SETTINGS, *DECISIONS)},
    **{joined(spelling): name for name, path in SETTINGS.items() for spelling in (name, str(path))},
}
_KEY = re.compile(r"(?:(\w+)\.)?([^(\[]+?) *([(\[].*)?")


def column_choices(choices: Choices) -> list[ColumnChoice]:
    keys = {joined(key): key for kind in KINDS.values() for key in kind.synonyms}
    keys |= {IGNORE: IGNORE, "name": "operation name", "center": "centre"}
    parsed = []
    for written, heading in choices.columns:
        table, key, stated = found.groups("") if (found := _KEY.fullmatch(written)) else ("", written, "")
        role = next((role for role in KINDS if joined(table) in (joined(role), *known(role, "sheets"))), "")
        measure, rest = split_measure(stated) if stated else (NO_MEASURE, [])
        if table and not role:
            raise InputError(f"--column: {unknown('table', table, KINDS)}")
        if joined(key) not in keys:
            raise InputError(
                f"--column: {unknown('key', key, ['job', 'operation', 'machine', 'time', *keys.values()])}"
            )
        if rest:
            raise InputError(
                f"--column: unknown unit {shown(stated)}; write it like (s), (h/100), (pcs/h) or (mm:ss)"
            )
        parsed.append(ColumnChoice(role, keys[joined(key)], measure, heading))
    return parsed


def refuse_unmet_choices(choices: Sequence[ColumnChoice], tables: Iterable[Table]) -> None:
    columns = [column for table in tables for column in table.everything]
    for choice in choices:
        if all(column.choice != choice for column in columns):
            headings = dict.fromkeys(column.heading for column in columns)
            problem = (
                f"the table with the column {shown(choice.heading)} has no key {shown(choice.key)}"
                if choice.heading in headings
                else f"no column is headed {shown(choice.heading)}; the headings are {listed(headings, 30)}"
            )
            raise InputError(f"--column {choice.key}: {problem}")


class TableSettings:
    """Those of `--set` overrule those of the tables."""

    def __init__(self, choices: Choices, raw: RawScenario) -> None:
        self.raw = raw
        self.values: dict[
            str, Any
        ] = {}  # for the scenario, apart from those that go straight into the raw scenario
        self.places: dict[str, str] = {}
        self._given = {_NAMES.get(joined(name), name): value for name, value in choices.settings.items()}
        for name, value in self._given.items():
            if name not in _NAMES.values() and "." not in name:
                raise InputError(f"--set: {unknown('setting', name, dict.fromkeys(_NAMES.values()))}")
            self._take(name, value, f"--set {name}")

    def read(self, sheet: Sheet, rows: list[Row], is_whole_sheet: bool) -> None:
        """Each row is a setting and, to its right, the value."""
        begun, faults = False, self.raw.faults
        for number, cells in rows:
            at = next(at for at, cell in enumerate(cells) if cell is not None)
            key, value = (*cells[at : at + 2], None)[:2]
            if (name := _NAMES.get(joined(key))) is None:
                is_slip = begun or near_miss(str(key), SETTINGS)
                if is_whole_sheet and value is not None and is_slip and joined(value) != "value":
                    faults.add(sheet.place(number, at), unknown("setting", str(key), SETTINGS))
            elif isinstance(value, Unreadable):
                faults.add(sheet.place(number, at + 1), value.reason)
            elif (is_whole_sheet or name in _ABOVE_A_HEADER) and (begun or joined(value) != "value"):
                if name not in self._given and value is not None and value not in BLANKS:
                    self._take(name, value, sheet.place(number, at + 1))
                begun = True

    def _take(self, name: str, value: Any, place: str) -> None:
        if name in SETTINGS:
            self.raw.put(SETTINGS[name], value, place)
        elif name not in DECISIONS:
            self.values[name], self.places[name] = value, place
        elif DECISIONS[name] and value not in DECISIONS[name]:
            self.raw.faults.add(place, unknown("value", str(value), DECISIONS[name]))
        else:
            self.raw.decisions[name] = str(value)
