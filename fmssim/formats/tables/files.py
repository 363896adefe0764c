"""The sheets of a text file, a workbook or a folder of both, within the limits on their size."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from fmssim.formats.choices import Choices
from fmssim.formats.files import decode, read_bytes
from fmssim.formats.limits import MAX_FILE_BYTES, MAX_OPERATIONS, MAX_ROUTING_LINES, past_limit
from fmssim.formats.parsing.csv_text import parse_delimited
from fmssim.formats.parsing.grid import Sheet, is_workbook
from fmssim.formats.tables.headers import header_columns, header_index
from fmssim.formats.tables.layout import ROUTING
from fmssim.formats.tables.options import column_choices
from fmssim.model.errors import Fault, InputError

_ENDINGS = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls")
_MAX_FILES = 100


class TableFiles:
    def __init__(self, source: str, encoding: str | None, choices: Choices) -> None:
        self.source, self.encoding, self.choices = source, encoding, column_choices(choices)
        self.has_semicolons = False
        self._counted: Sheet | None = None
        self._rows_counted, self._job = 0, None
        self._operations: set[tuple[Any, ...]] = set()

    def sheets(self, content: Path | bytes | str) -> list[Sheet]:
        """Of a folder, a workbook or a text."""
        if isinstance(content, Path):
            return self._of_folder(content)
        return (
            self._of_text(content, self.source)
            if isinstance(content, str)
            else self._of_workbook(content, self.source)
        )

    def _of_text(self, text: str, source: str) -> list[Sheet]:
        sheet, separator = parse_delimited(text, source, MAX_ROUTING_LINES, self._watch)
        self.has_semicolons |= separator == ";"
        return [sheet]

    def _of_workbook(self, content: bytes, source: str) -> list[Sheet]:
        from fmssim.formats.parsing.xlsx import read_sheets  # brings in openpyxl

        return read_sheets(content, source, self._watch)

    def _of_folder(self, folder: Path) -> list[Sheet]:
        """Hidden files, a README and the lock files of open workbooks are no tables."""
        files = sorted(
            file
            for file in folder.iterdir()
            if file.suffix.lower() in _ENDINGS
            and not file.name.lower().startswith((".", "~", "readme"))
            and file.is_file()
        )
        if not files:
            raise InputError("this folder has no tables; it needs a routing as .csv or .xlsx", self.source)
        if len(files) > _MAX_FILES:
            raise InputError(past_limit("tables in a folder", _MAX_FILES), self.source)
        if sum(file.stat().st_size for file in files) > MAX_FILE_BYTES:
            raise InputError(past_limit("MB of tables", MAX_FILE_BYTES // 10**6), self.source)
        sheets = []
        for file in files:
            content, source = read_bytes(file), str(file)
            if is_workbook(content, source):
                found = self._of_workbook(content, source)
            else:
                found = self._of_text(decode(content, source, self.encoding), source)
            sheets += [replace(sheet, file=file.name) for sheet in found]
        return sheets

    def _watch(self, sheet: Sheet) -> None:
        """Refuse a routing as soon as it has too many operations. Counting is far quicker than reading."""
        if len(sheet.rows) <= MAX_OPERATIONS:
            return
        at, (required, _) = header_index(sheet, ROUTING, self.choices)
        if required < len(ROUTING.required):
            return
        if len(sheet.rows) > MAX_ROUTING_LINES:
            raise InputError(past_limit("lines", MAX_ROUTING_LINES), self.source)
        if sheet is not self._counted:
            self._counted, self._rows_counted, self._operations = sheet, at + 1, set()
        columns = sorted(
            header_columns(sheet.rows[at].cells, ROUTING, self.choices), key=lambda one: one.rank
        )
        job_at = next(one.at for key in ("job", "product", "routing") for one in columns if one.key == key)
        steps = [one.at for one in columns if one.key in ("operation", "sequence")]
        width = max([job_at, *steps]) + 1
        for number, cells in sheet.rows[self._rows_counted :]:
            if len(cells) >= width and None not in (step := [cells[at] for at in steps] or [number]):
                self._job = cells[job_at] or self._job
                self._operations.add((self._job, *step))
                if len(self._operations) > MAX_OPERATIONS:
                    raise InputError(
                        [Fault(sheet.place(number), past_limit("operations", MAX_OPERATIONS))], self.source
                    )
        self._rows_counted = len(sheet.rows)
