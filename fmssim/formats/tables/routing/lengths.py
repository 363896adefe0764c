"""A routing's columns of times as numbers in the scenario's unit, whatever their unit and basis."""

import re
from collections.abc import Iterator
from datetime import time, timedelta
from typing import Any, NamedTuple

from fmssim.formats.choices import spelled_flag
from fmssim.formats.faults import BadValueError, shown
from fmssim.formats.parsing.grid import BLANKS, TypedClock
from fmssim.formats.tables.gathered import RawScenario
from fmssim.formats.tables.headers import Column, Table, is_zero
from fmssim.formats.tables.language.measures import NO_MEASURE, TimeMeasure, split_measure, whole_measure
from fmssim.formats.tables.language.vocabulary import joined, mentions, section, words_of
from fmssim.formats.tables.layout import LENGTHS
from fmssim.formats.values import Measured
from fmssim.model.scenario.spec import SECONDS

_WORK = ("time", "total", "fixed", "setup")
_SCENARIO_KEYS = {"total": "fixed", "move": "wait"}
_TWO_FIELDS = re.compile(r"(\d+):([0-5]\d(?:[.,]\d+)?)")
_WITH_MEASURE = re.compile(r"([\d.,' ]*\d) ?([^\W\d].*(?:/|\b(?:per|pro|je)\b).*)")

Times = list[float | None]  # by row


class Length(NamedTuple):
    value: float
    is_for_lot: bool


class Lengths:
    """Finds the columns that give other columns' units, so make it before unused columns are judged."""

    def __init__(self, table: Table, raw: RawScenario) -> None:
        self.table, self.raw = table, raw
        self.columns = [column for key in LENGTHS for column in table.columns.get(key, ())]
        self._unit_columns = dict(self._match_unit_columns())
        self._in_cells = {column for column in self._unit_columns if self._units(column)}

    def _match_unit_columns(self) -> Iterator[tuple[Column, Column]]:
        table = self.table
        found = [*table.columns.get("unit", ()), *(one for one in table.unused() if one.key != "ignore")]
        for column in found:
            table.assign(column, None)
        found = [column for column in found if column.choice or self._holds_units(column)]
        for units in found:
            for column in (served := self._served_by(units, is_alone=len(found) == 1)):
                yield column, units
            if served:
                table.assign(units, "unit")
                units.remark = "the unit of " + ", ".join(column.heading for column in served)

    def _holds_units(self, column: Column) -> bool:
        values = column.values()
        if not 0 < len(values) < 30:
            return False
        measures = [_cell_measure(column, value) for value in values]
        if {one and one.basis for one in measures} == {"piece", "lot"}:
            return True
        if not mentions(column.heading, "unit") and column.key != "unit":
            return all(one and one.unit for one in measures) and any(len(str(value)) > 1 for value in values)
        counts = (self.table.first("quantity"), self.table.first("per"))
        follows_a_count = any(count and count.at == column.at - 1 for count in counts)
        is_of_a_count = follows_a_count and values <= {"M", "m", "EA", "Each", "each"}
        return not is_of_a_count and any(one and (one.unit or one.basis == "lot") for one in measures)

    def _served_by(self, units: Column, is_alone: bool) -> list[Column]:
        words = words_of(units.heading)
        for length in range(len(words) - 1, 0, -1):  # Setup Time Unit, Run Method
            named = self.table.kind.heading(" ".join(words[:length]))
            columns = [column for column in self.columns if named and column.key == named.key]
            if named and named.key in LENGTHS and not columns and mentions(units.heading, "unit"):
                return []
            if columns and words[:length] != ["time"]:
                return [column for column in columns if words_of(column.heading)[:1] == words[:1]] or columns
        if any((_cell_measure(units, value) or NO_MEASURE).basis for value in units.values()):
            return self.table.columns.get("time", [])
        if is_alone:
            return [column for column in self.columns if not column.measure.unit]
        return [column for column in self.columns if column.at == units.at - 1]

    def _units(self, column: Column) -> set[str]:
        measures = [column.measure]
        if units := self._unit_columns.get(column):
            measures += filter(None, (_cell_measure(units, value) for value in units.values()))
        return {measure.unit for measure in measures if measure.unit}

    def time_unit(self) -> str | None:
        """That of the processing time, unless hours would round another column's minutes."""
        main = self.columns[0]
        if main.measure.basis == "rate" or not (unit := main.measure.unit):
            return None
        finer = any(self._units(column) & {"s", "min"} for column in self.columns)
        return unit if unit in ("s", "min") else "min" if finer else "h"

    def question_plain_numbers(self) -> None:
        """Where no setting gives the unit, a column without one need not share that of the others."""
        unit = self.raw.notation.time_unit
        plain = [column for column in self.columns if not self._units(column) and _has_plain_numbers(column)]
        for column in plain:
            others = [one for one in self.columns if one.key in _WORK or column.key not in _WORK]
            if (units := set().union(*map(self._units, others))) <= {"min"}:
                continue
            flags = " or ".join(
                column.flag(f"{column.key} ({one})") for one in dict.fromkeys(["min", *sorted(units)])
            )
            message = f"{shown(column.heading)} names no unit"
            if unit == "s" or column is self.columns[0]:
                self.table.refuse(column, f"{message}, and other columns do; decide with {flags}")
            else:
                self.raw.warn(
                    self.table.sheet.label, f"{message}, so it is read in {unit}; settle it with {flags}"
                )

    def read(self) -> dict[str, Times]:
        """By key. A time for the whole lot counts as `fixed`, and several columns of one key add up."""
        times: dict[str, Times] = {}
        for column in self.columns:
            lengths, key = self._read(column), _SCENARIO_KEYS.get(str(column.key), str(column.key))
            parts = {key: [length and length.value for length in lengths]}
            if key == "time" and any(length and length.is_for_lot for length in set(lengths)):
                parts["fixed"] = [one.value if one and one.is_for_lot else None for one in lengths]
                parts["time"] = [one.value if one and not one.is_for_lot else None for one in lengths]
            for name, values in parts.items():
                times[name] = list(map(_sum, times[name], values)) if name in times else values
        return {key: values for key, values in times.items() if any(value is not None for value in values)}

    def _read(self, column: Column) -> list[Length | None]:
        table, units = self.table, self._unit_columns.get(column)
        bases = table.first("per") if column.key == "time" else None
        cells, blank = table.readable(column), [None] * len(table.rows)
        others = [table.readable(other) if other else blank for other in (units, bases)]
        known: dict[tuple[Any, ...], Length | None] = {}
        lengths: list[Length | None] = []
        # Cells of different types can be equal, as a typed clock and a length are.
        for row, case in zip(table.rows, zip(cells, map(type, cells), *others, strict=True), strict=True):
            if case not in known:
                cell, _, unit, base = case
                try:
                    known[case] = (
                        None if cell is None or cell in BLANKS else self._length(column, cell, unit, base)
                    )
                except BadValueError as error:
                    table.faults.add(table.place_in(row, column), str(error))
                    lengths.append(Length(1, False))
                    continue
            lengths.append(known[case])
        self._explain(column, units, bases)
        self._question_clocks(column, units, [cell for cell, *_ in known])
        return lengths

    def _length(self, column: Column, cell: Any, unit: Any, base: Any) -> Length:
        notation, measure, written = self.raw.notation, column.measure, cell
        if unit is not None and unit not in BLANKS:
            if (stated := _cell_measure(self._unit_columns[column], unit)) is None:
                raise BadValueError(
                    f"unknown unit {shown(unit)}; use s, min, h or d, as in min/piece or pcs/h"
                )
            measure = stated.over(measure)
        elif column in self._in_cells and not measure.unit and _is_plain(cell) and not is_zero(cell):
            raise BadValueError(
                f"its unit is missing in the column {shown(self._unit_columns[column].heading)}"
            )
        if (
            isinstance(cell, str)
            and (found := _WITH_MEASURE.fullmatch(cell))
            and (own := whole_measure(found[2]))
        ):
            cell, measure = found[1], own.over(measure)
        if measure.unit not in (None, *SECONDS):
            raise BadValueError(f"unknown unit {shown(measure.unit)}; use s, min, h or d")
        if measure.basis in ("piece", "rate") and column.key not in ("time", "fixed", "total"):
            raise BadValueError(f"{column.key} is once for a lot, but {shown(written)} is given for a piece")
        value = (
            self._rate(cell, measure)
            if measure.basis == "rate"
            else notation.length(_measured(cell, measure, self.raw))
        )
        if value < 0:
            raise BadValueError(f"cannot be negative, found {shown(written)}")
        pieces = 1 if measure.basis in ("lot", "rate") else self._base(base) or measure.pieces or 1
        is_converted = (
            pieces != 1 or measure.basis == "rate" or measure.unit not in (None, notation.time_unit)
        )
        return Length(float(f"{value / pieces:.14g}") if is_converted else value, measure.basis == "lot")

    def _rate(self, cell: Any, measure: TimeMeasure) -> float:
        """Exports write 0 for no rate, which gives an operation of time 0 and its warning."""
        rate = self.raw.notation.number(cell)
        return rate and self.raw.notation.length(Measured(1, measure.unit or "h")) / rate

    def _base(self, cell: Any) -> float:
        if cell is None or cell in BLANKS:
            return 0
        if (pieces := self.raw.notation.number(_decoded(self.table.columns["per"][0], cell))) < 0:
            raise BadValueError(f"its base quantity cannot be negative, found {shown(cell)}")
        return pieces

    def _explain(self, column: Column, units: Column | None, bases: Column | None) -> None:
        measure, default = column.measure, self.raw.notation.time_unit
        unit = (
            measure.form
            or measure.unit
            or (f"{default} (no unit is named)" if _has_plain_numbers(column) else "")
        )
        has_units = units and self._units(column) - {measure.unit}
        unit = f"the unit in {units.heading}" if units and has_units else unit or "each cell's own unit"
        basis = f"{measure.pieces:,g} pieces" if (measure.pieces or 1) != 1 else "each piece"
        basis = f"the pieces in {bases.heading}" if bases else basis
        basis = basis if column.key == "time" and measure.basis != "lot" else "each lot"
        if units and any((_cell_measure(units, cell) or NO_MEASURE).basis for cell in units.values()):
            basis = f"a piece or a lot as {units.heading} says"
        column.remark = f"pieces per {measure.unit}" if measure.basis == "rate" else f"in {unit}, for {basis}"

    def _question_clocks(self, column: Column, units: Column | None, cells: list[Any]) -> None:
        """1:30 is hours and minutes, but for a processing time it may have been meant otherwise."""
        unit = column.measure.unit
        if (
            column.measure.form
            or units
            or unit in ("h", "d")
            or not (unit or column.key in ("time", "total"))
        ):
            return
        typed = any(isinstance(cell, TypedClock) and not (unit and cell.days) for cell in cells)
        if typed or (
            not unit and any(isinstance(cell, str) and _TWO_FIELDS.fullmatch(cell) for cell in cells)
        ):
            flags = " or ".join(column.flag(f"{column.key} ({form})") for form in ("h:mm", "mm:ss"))
            message = (
                f"{shown(column.heading)} has cells like 1:30, read as hours and minutes; "
                f"settle it with {flags}"
            )
            self.raw.warn(self.table.sheet.label, message)


def _decoded(column: Column, cell: Any) -> Any:
    """What a code stands for in a column of this heading."""
    heading = joined(column.heading)
    codes: dict[str, str] = next(
        (codes for name, codes in section("codes").items() if name != "any" and name in heading), {}
    )
    return codes.get(str(cell), cell)


def _cell_measure(column: Column, cell: Any) -> TimeMeasure | None:
    return whole_measure(section("codes")["any"].get(joined(cell)) or _decoded(column, cell))


def _measured(cell: Any, measure: TimeMeasure, raw: RawScenario) -> Any:
    """The cell with its unit. Under a heading of minutes or seconds, 45:30 is minutes and seconds."""
    in_minutes = measure.form == "mm:ss" or (measure.unit in ("min", "s") and not measure.form)
    if isinstance(cell, str) and ":" in cell:
        if in_minutes and (found := _TWO_FIELDS.fullmatch(cell)):
            return timedelta(minutes=int(found[1]), seconds=float(found[2].replace(",", ".")))
        if measure.form == "mm:ss":
            raise BadValueError(f"expected minutes and seconds such as 45:30, found {shown(cell)}")
    if isinstance(cell, TypedClock) and (measure.form == "mm:ss" or (in_minutes and cell.days)):
        return cell / 60
    if (
        measure.form in ("h:mm", "mm:ss")
        and not measure.unit
        and _is_plain(cell)
        and raw.notation.number(cell)
    ):
        remedy = spelled_flag("column", "KEY (min)", "HEADING")
        raise BadValueError(
            f"expected {measure.form}, found {shown(cell)}; for plain numbers, name their unit: {remedy}"
        )
    return Measured(cell, measure.unit) if measure.unit and not isinstance(cell, Measured) else cell


def _is_plain(cell: Any) -> bool:
    if isinstance(cell, str):
        return ":" not in cell and not (any(map(str.isalpha, cell)) and split_measure(cell)[0].unit)
    return not isinstance(cell, Measured | time | timedelta)


def _has_plain_numbers(column: Column) -> bool:
    return any(_is_plain(cell) and not is_zero(cell) for cell in column.values())


def _sum(one: float | None, other: float | None) -> float | None:
    return other if one is None else one if other is None else one + other
