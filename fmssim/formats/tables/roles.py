"""Which sheet or file holds which kind of table."""

import re
from collections.abc import Mapping, Sequence
from pathlib import PurePath

from fmssim.formats.faults import shown, unknown
from fmssim.formats.parsing.grid import Row, Sheet
from fmssim.formats.tables.headers import ColumnChoice, header_columns, header_index
from fmssim.formats.tables.language.vocabulary import joined, known, words_of
from fmssim.formats.tables.layout import KINDS, ROUTING, SHEETS
from fmssim.model.errors import InputError

_TIMES = {"time", "fixed", "total"}


def titles(sheet: Sheet) -> list[str]:
    return [title for title in (sheet.name, sheet.file and PurePath(sheet.file).stem) if title]


def has_own_name(sheet: Sheet, role: str) -> bool:
    """Whether it is named as `convert` names it."""
    return any(joined(title).removesuffix("s") == joined(role).removesuffix("s") for title in titles(sheet))


class Roles:
    """`found` has the sheet of each role, and `others` the rest."""

    def __init__(
        self, sheets: Sequence[Sheet], choices: Sequence[ColumnChoice], decisions: Mapping[str, str]
    ) -> None:
        self.choices = choices
        self.found: dict[str, Sheet] = {}
        self.others = sorted((sheet for sheet in sheets if sheet.rows), key=lambda sheet: sheet.is_hidden)
        for role in SHEETS:
            if (title := decisions.get(f"sheet.{role}")) is not None:
                self._take(role, self._titled(title, role))
        self._find_routing()
        for test in (self._is_named, self._is_hinted, self._is_plain_from_columns):
            for role in SHEETS:
                for sheet in self.others:
                    if role not in self.found and test(sheet, role):
                        self._take(role, sheet)
                        break

    def _take(self, role: str, sheet: Sheet) -> None:
        self.found[role] = sheet
        self.others = [other for other in self.others if other is not sheet]

    def _titled(self, title: str, role: str) -> Sheet:
        for sheet in self.others:
            if title.casefold() in map(str.casefold, [*titles(sheet), sheet.file or ""]):
                return sheet
        names = (name for sheet in self.others for name in titles(sheet))
        raise InputError(f"--set sheet.{role}: {unknown('sheet', title, names)}")

    def keys(self, sheet: Sheet, role: str) -> set[str]:
        kind = KINDS[role]
        header = sheet.rows[header_index(sheet, kind, self.choices)[0]]
        return {column.key for column in header_columns(header.cells, kind, self.choices) if column.key}

    def fits(self, sheet: Sheet, role: str) -> bool:
        return role in KINDS and not KINDS[role].missing(self.keys(sheet, role))

    def _find_routing(self) -> None:
        """The visible sheet of that name, or else the one whose header is most like a routing's."""
        if "routing" in self.found:
            return
        free = [
            sheet
            for sheet in self.others
            if not any(
                has_own_name(sheet, role) for role in SHEETS if role not in ("routing", "jobs", "products")
            )
        ]

        def likeness(sheet: Sheet) -> tuple[object, ...]:
            required, keys = header_index(sheet, ROUTING, self.choices)[1]
            is_named = has_own_name(sheet, "routing")
            is_whole = required == len(ROUTING.required)
            return (
                is_whole and not sheet.is_hidden,
                is_named,
                required,
                _hints_at(sheet, "routing"),
                keys > required,
            )

        if free:
            self._take("routing", max(free, key=likeness))
            self._join_options()

    def _join_options(self) -> None:
        """One table may list the steps, and another the machines and times of each."""
        for steps in (self.found["routing"], *self.others):
            if (
                "operation" not in (keys := self.keys(steps, "routing"))
                or keys & _TIMES
                or not keys & {"job", "product"}
            ):
                continue
            for options in (self.found["routing"], *self.others):
                theirs = self.keys(options, "routing")
                is_options = (
                    "operation" in theirs and theirs & _TIMES and not theirs & {"job", "product", "routing"}
                )
                if is_options and (both := self._joined(steps, options)):
                    self.others = [
                        one
                        for one in (self.found["routing"], *self.others)
                        if one is not steps and one is not options
                    ]
                    self.found["routing"] = both
                    return

    def _joined(self, steps: Sheet, options: Sheet) -> Sheet | None:
        """The options' rows, each with its step's cells. None unless both tables have the same steps."""
        (header, *body), at = self._keyed(steps)
        (own_header, *own_body), own_at = self._keyed(options)
        by_key = {str(row.cells[at]): row.cells for row in body}
        if len(by_key) < len(body) or by_key.keys() != {str(row.cells[own_at]) for row in own_body}:
            return None
        by_key[str(own_header.cells[own_at])] = header.cells
        rows = [
            Row(number, [*cells, *(cell for i, cell in enumerate(by_key[str(cells[own_at])]) if i != at)])
            for number, cells in (own_header, *own_body)
        ]
        return Sheet(options.name, rows, options.file, joined_with=steps.label)

    def _keyed(self, sheet: Sheet) -> tuple[list[Row], int]:
        """The header and the body, all of one width, and the position of the operation."""
        rows = sheet.rows[header_index(sheet, ROUTING, self.choices)[0] :]
        width = max(len(row.cells) for row in rows)
        columns = header_columns(rows[0].cells, ROUTING, self.choices)
        at = next(column.at for column in columns if column.key == "operation")
        return [Row(number, [*cells, *[None] * (width - len(cells))]) for number, cells in rows], at

    def _is_named(self, sheet: Sheet, role: str) -> bool:
        """Exports have sheets of these names too, with other content."""
        is_new = role in ("products", "crews", "fixtures", "loaded", "holidays")
        return has_own_name(sheet, role) and (not is_new or self.fits(sheet, role))

    def _is_hinted(self, sheet: Sheet, role: str) -> bool:
        if (
            sheet.is_hidden
            or not _hints_at(sheet, role)
            or (role != "settings" and not self.fits(sheet, role))
        ):
            return False
        return role != "jobs" or not self.fits(sheet, "routing")

    def _is_plain_from_columns(self, sheet: Sheet, role: str) -> bool:
        if sheet.is_hidden or role not in ("jobs", "machines", "setups") or not self.fits(sheet, role):
            return False
        keys, as_routing = self.keys(sheet, role), self.keys(sheet, "routing")
        if role == "jobs":
            has_step = as_routing & {"machine", "centre", "operation", "sequence"}
            return not has_step and len(keys & {"job", "quantity", "due"}) > 1
        if role == "machines":
            return bool(keys & {"count", "calendar"}) and not as_routing & {
                "job",
                "product",
                "operation",
                *_TIMES,
            }
        return "job" not in as_routing


def _hints_at(sheet: Sheet, role: str) -> bool:
    names = {joined(role), *known(role, "sheets")}
    for words in (words_of(re.sub(r"\d+", " ", title)) for title in titles(sheet)):
        runs = ("".join(words[at : at + length]) for at in range(len(words)) for length in (1, 2, 3))
        if not names.isdisjoint(runs):
            return True
    return False


def described(sheet: Sheet) -> str:
    if sheet.joined_with:
        return f"{sheet.label} + {sheet.joined_with}"
    kind = "hidden sheet" if sheet.is_hidden else "sheet"
    return " of ".join(
        filter(
            None, (sheet.name and f"{kind} {shown(sheet.name)}", sheet.file and f"file {shown(sheet.file)}")
        )
    )
