"""How tables were read, as `check` shows it."""

from fmssim.cli.terminal import say, say_table
from fmssim.model.scenario.reading import TableReading


def show_reading(reading: TableReading) -> None:
    rows = [[column.table, column.heading, column.key, column.meaning] for column in reading.columns]
    first = 0 if any(column.table for column in reading.columns) else 1
    say()
    say_table(["table", "column", "key", "read as"][first:], [row[first:] for row in rows], text_columns=4)
    say()
    for phrase in reading.left_out:
        say(f"Left out: {phrase}.")
    for note in reading.notes:
        say(note)
    say()
    say_table(
        ["work centre", "jobs", "operations", "run hours", "set-up hours"],
        [
            [one.name, f"{one.jobs:,}", f"{one.operations:,}", *map(_hours, (one.run_hours, one.setup_hours))]
            for one in (*reading.centres, reading.total)
        ],
    )


def _hours(hours: float) -> str:
    return f"{hours:,.2f}"
