"""Text in spreadsheet cells: safe from being run as a formula, and lists of names."""

import re
from collections.abc import Container, Sequence
from typing import TypeVar

_T = TypeVar("_T")
_FORMULA = re.compile(r"'*[\s]*[=+\-@\uff1d\uff0b\uff0d\uff20]|'*[\t\r\n]")
_SEPARATOR = re.compile(r"[,;|\n]")
_LISTED = re.compile(r'\s*"((?:[^"]|"")*)"|([^,;|\n]+)')
_NUMBER_IN_A_NAME = re.compile(r"(?<![^,;|\n])(?:[^,;|\n]*\d,(?=\d+(?!\d|,\d)))+[^,;|\n]*")
_GUARD = "\0"
_SPACING = re.compile(r"[\s+]+")


def as_text(value: _T) -> _T | str:
    """The value for a CSV cell: text that a spreadsheet would run gets an apostrophe in front."""
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else value


def from_text(cell: str) -> str:
    """Undo `as_text`."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def split_names(cell: str, known: Container[str] = ()) -> list[str]:
    """Commas, semicolons and bars separate names. Spaces and + do so only between codes or known names."""
    if '"' in cell or _SEPARATOR.search(cell):
        guarded = _NUMBER_IN_A_NAME.sub(_guard_decimal_comma, cell) if "," in cell else cell
        names = (quoted.replace('""', '"') or bare.strip() for quoted, bare in _LISTED.findall(guarded))
        return [name.replace(_GUARD, ",") for name in names if name]
    words = _SPACING.split(cell)
    if cell not in known and (all(map(_is_code, words)) or all(word in known for word in words)):
        return words
    return [cell]


def _guard_decimal_comma(found: re.Match[str]) -> str:
    """The comma of `Drill 6,8` is part of the name. Those of `6,8` and `T1,2,3` are not."""
    return found[0].replace(",", _GUARD) if any(map(str.isalpha, found[0])) else found[0]


def join_names(names: Sequence[str]) -> str:
    """The cell that `split_names` reads back as these names."""
    return ", ".join(_quoted(name, alone=len(names) == 1) for name in names)


def _is_code(word: str) -> bool:
    return any(map(str.isdigit, word))


def _quoted(name: str, alone: bool) -> str:
    could_split = alone and len(words := _SPACING.split(name)) > 1 and all(map(_is_code, words))
    return (
        '"' + name.replace('"', '""') + '"' if could_split or '"' in name or _SEPARATOR.search(name) else name
    )
