"""How an input was read, in words and totals that its author can check at a glance."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class ColumnReading:
    table: str  # the sheet or file; empty if the input is one table
    heading: str
    key: str
    meaning: str  # with its unit and basis, such as "processing time, in h for 100 pieces"


@dataclass(frozen=True)
class WorkTotal:
    """The work that remains. An operation with alternatives shares its hours equally among them."""

    name: str  # of a work centre
    jobs: int
    operations: int  # of jobs, whatever their quantity
    run_hours: float
    setup_hours: float  # one set-up for each operation that has its own


@dataclass(frozen=True)
class TableReading:
    columns: tuple[ColumnReading, ...]
    left_out: tuple[str, ...]  # columns, sheets and rows, each as a phrase
    notes: tuple[str, ...]  # sentences; the first says whether lots move whole
    centres: tuple[WorkTotal, ...]
    total: WorkTotal


@dataclass(frozen=True)
class Remarks:
    """What was said while a scenario was read. Scenarios are equal whatever their remarks."""

    warnings: tuple[str, ...] = field(default=(), compare=False)
    doubts: tuple[str, ...] = field(default=(), compare=False)  # the warnings that put the times in doubt
    reading: TableReading | None = field(default=None, compare=False)
