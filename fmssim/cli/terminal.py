"""Writing to a terminal or a pipe. Whatever a user's file holds is shown as text."""

import os
import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.console import Console

# Control characters, which can move the cursor or set a title, and marks that reorder text.
_INVISIBLE = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
_UNCUT = 100_000  # a width at which no table loses a digit


def plain(text: str) -> str:
    """The text with its control characters spelled out. Line breaks stay."""
    return _INVISIBLE.sub(lambda match: ascii(match[0])[1:-1], text)


def console(*, stderr: bool = False, width: int | None = None) -> "Console":
    """A console that reads no markup, and lets the command finish when a pipe's reader has gone."""
    from rich.console import Console

    class PlainConsole(Console):
        def on_broken_pipe(self) -> None:
            self.quiet = True
            os.dup2(os.open(os.devnull, os.O_WRONLY), self.file.fileno())

    return PlainConsole(stderr=stderr, width=width, markup=False, emoji=False, highlight=False)


def say(text: str = "") -> None:
    """A command's answer, on standard output."""
    console().print(plain(text), soft_wrap=True)


def tell(text: str) -> None:
    """An error, a warning or a notice, on standard error."""
    console(stderr=True).print(plain(text), soft_wrap=True)


def say_table(header: Sequence[str], rows: Sequence[Sequence[str]], text_columns: int = 1) -> None:
    """Text in the first columns, and numbers in the others."""
    from rich.box import SIMPLE_HEAD
    from rich.table import Column, Table

    columns = (
        Column(title, justify="left" if index < text_columns else "right")
        for index, title in enumerate(header)
    )
    table = Table(*columns, box=SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for row in rows:
        table.add_row(*map(plain, row))
    console(width=_UNCUT).print(table)
