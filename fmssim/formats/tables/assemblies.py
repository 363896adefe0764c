"""Which jobs wait for which: `after` names a job's components, and `parent` the job that it goes into."""

from collections.abc import Collection
from typing import Any, NamedTuple

from fmssim.formats.choices import spelled_flag
from fmssim.formats.faults import shown, unknown
from fmssim.formats.tables.gathered import RawScenario, names_in_cell
from fmssim.formats.tables.headers import Column, Table
from fmssim.formats.tables.language.vocabulary import joined

LINKING = ("after", "parent")


class AssemblyLink(NamedTuple):
    job: str
    key: str
    cell: Any
    table: Table
    row: int

    @property
    def column(self) -> Column | None:
        return self.table.first(self.key)


def link_jobs(links: list[AssemblyLink], over: Collection[str], raw: RawScenario) -> None:
    """Nothing waits for a job that is `over`."""
    jobs = raw.data.get("jobs", {})
    everyone = {*jobs, *over}
    named = [(link, names_in_cell(link.cell, everyone, at_spaces=link.key == "after")) for link in links]
    of_jobs = {
        link.column for link, names in named if not everyone.isdisjoint(names) or _is_certain(link.column)
    }
    strange = {column: link for link in reversed(links) if (column := link.column) and column not in of_jobs}
    seen: set[tuple[str, str]] = set()
    for link, names in named:
        place = link.table.place(link.row, link.key)
        for other in () if link.column in strange else names:
            pair = (link.job, other) if link.key == "after" else (other, link.job)
            if other not in everyone and raw.decisions.get("missing_job") != "skip":
                flag = spelled_flag("set", "missing_job", "skip")
                raw.faults.add(
                    place, f"{unknown('job', str(other), jobs)} (if it is outside this plan, add {flag})"
                )
            elif other in jobs and pair not in seen and (other != link.job or link.key == "after"):
                seen.add(pair)
                raw.append(("jobs", pair[0], "after"), pair[1], place)
    for column, link in strange.items():
        message = f"{shown(link.cell)} is no job here, so this column's order of work is not kept"
        raw.warn(link.table.place(link.row, link.key), message)
        link.table.assign(column, None)


def _is_certain(column: Column | None) -> bool:
    """Under other headings, a predecessor may be a step, and a parent an item."""
    return column is None or column.choice is not None or joined(column.heading) in ("after", "neededfor")
