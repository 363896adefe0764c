"""The kinds of table, their columns, and where in a scenario each cell belongs."""

from typing import NamedTuple

from fmssim.formats.tables.language.headings import Columns
from fmssim.formats.tables.language.vocabulary import section

LENGTHS = ("time", "total", "fixed", "setup", "wait", "move", "queue")  # of an operation
MOMENTS = ("release", "due")
JOB_KEYS = ("quantity", "batch", *MOMENTS, "weight", "after")
LONG_FORM, OPERATION_FORM = "options", "operation"  # what the column `form` can hold
SHEETS = tuple(section("sheets"))

_TIMES = (*LENGTHS, *MOMENTS, "attach", "detach", "mtbf", "mttr", "life", "period", "from", "to")
_NUMBERS = (
    "quantity",
    "remaining",
    "completed",
    "batch",
    "weight",
    "per",
    "count",
    "done",
    "copies",
    "magazine",
    "buffer",
    "left",
)
PROGRESS = ("status", "finished", "completed", "remaining", "done")
_ROUTING_KEYS = (
    *("job", "product", "routing", "version", "lot", "assembly"),
    *("operation", "sequence", "operation name", "alternative", "machine", "centre", "other machines"),
    *(*LENGTHS, "unit", "per", "tools", "family", "operator", "fixture", "form", "erp number"),
    *(*JOB_KEYS, "parent", *PROGRESS),
)
_ROUTING_NEEDS = "job|product|routing machine|centre time|fixed|total"
_MACHINE_KEYS = (
    *("machine", "count", "magazine", "loaded", "attach", "detach", "buffer", "setup", "family"),
    *("calendar", "setter", "operator", "mtbf", "mttr", "group"),
)
# The required columns of each kind of table, and all of its keys.
_KINDS = {
    "routing": (_ROUTING_NEEDS, _ROUTING_KEYS),
    "products": (_ROUTING_NEEDS, _ROUTING_KEYS),
    "jobs": (
        "job|product",
        ("job", "product", "routing", "lot", *JOB_KEYS, "family", "fixture", "parent", *PROGRESS),
    ),
    "step_facts": ("job place", ("job", "place", "left")),
    "machines": ("machine", _MACHINE_KEYS),
    "crews": ("crew", ("crew", "count", "calendar")),
    "fixtures": ("fixture count", ("fixture", "count")),
    "tools": ("tool", ("tool", "copies", "life")),
    "loaded": ("machine tool", ("machine", "tool", "life")),
    "tool_changes": ("machine tool", ("machine", "tool", "attach", "detach")),
    "travel": ("from to time", ("from", "to", "time")),
    "calendars": ("calendar", ("calendar", "shifts", "period", "from", "to")),
    "holidays": ("from", ("from", "to")),
    "downtime": ("machine|crew from to", ("machine", "from", "to", "crew")),
    "setups": ("machine from to time", ("machine", "from", "to", "time")),
    "positions": ("place x y", ("place", "x", "y")),
}


def _columns(role: str, required: str, keys: tuple[str, ...]) -> Columns:
    usual = dict(section("columns"))
    if "centre" not in keys:
        usual["machine"] += ", " + usual["centre"]
    spellings = usual | section("own").get(role, {})
    names = ("from", "to") if role in ("setups", "travel") else ()
    times = tuple(key for key in keys if key in _TIMES and key not in names)
    numbers = tuple(key for key in keys if key in _NUMBERS)
    return Columns(
        {key: spellings.get(key, "") for key in keys}, tuple(required.split()), times, numbers, role
    )


KINDS = {role: _columns(role, *kind) for role, kind in _KINDS.items()}
ROUTING = KINDS["routing"]


class ListingLayout(NamedTuple):
    """A table whose required columns name a thing, and whose other columns are keys of that thing."""

    columns: Columns
    path: tuple[str, ...]  # to the thing; a step in braces stands for that column's cell

    def steps(self, key: str) -> tuple[str, ...]:
        return ("failures", key) if key in ("mtbf", "mttr") else (key,)


LISTINGS = {
    "machines": ListingLayout(KINDS["machines"], ("machines", "{machine}")),
    "step_facts": ListingLayout(KINDS["step_facts"], ("jobs", "{job}", "steps", "{place}")),
    "crews": ListingLayout(KINDS["crews"], ("crews", "{crew}")),
    "tools": ListingLayout(KINDS["tools"], ("tools", "{tool}")),
    "tool_changes": ListingLayout(KINDS["tool_changes"], ("machines", "{machine}", "tools", "{tool}")),
}
