"""The sheets of a scenario workbook, their columns, and where in a scenario each cell belongs."""

from typing import NamedTuple

from fmssim.formats.tables.headers import Columns
from fmssim.formats.tables.routing import JOB_COLUMNS, JOB_NAMES, MACHINE_NAMES


class Listing(NamedTuple):
    """A sheet whose required columns name a thing, and whose other columns are keys of that thing."""

    columns: Columns
    path: tuple[str, ...]  # to the thing; a step in braces stands for that column's cell
    nested: dict[str, tuple[str, ...]] = {}  # noqa: RUF012  # columns that are not plain keys of it

    def steps(self, column: str) -> tuple[str, ...]:
        return self.nested.get(column, (column,))


LISTINGS = {
    "jobs": Listing(
        Columns({"job": JOB_NAMES, **JOB_COLUMNS, "family": "setup family"}, ("job",), ("release", "due")),
        ("jobs", "{job}"),
    ),
    "machines": Listing(
        Columns(
            {
                "machine": f"{MACHINE_NAMES}, name",
                "magazine": "magazine size, slots, tool slots",
                "loaded": "loaded tools",
                "attach": "attach time",
                "detach": "detach time",
                "buffer": "buffer size",
                "setup": "setup time",
                "family": "starting family",
                "calendar": "shifts",
                "mtbf": "",
                "mttr": "",
            },
            ("machine",),
            ("attach", "detach", "setup", "mtbf", "mttr"),
        ),
        ("machines", "{machine}"),
        {"mtbf": ("failures", "mtbf"), "mttr": ("failures", "mttr")},
    ),
    "tools": Listing(
        Columns({"tool": "name", "copies": "quantity, qty", "life": "tool life"}, ("tool",), ("life",)),
        ("tools", "{tool}"),
    ),
    "tool_changes": Listing(
        Columns(
            {"machine": MACHINE_NAMES, "tool": "", "attach": "attach time", "detach": "detach time"},
            ("machine", "tool"),
            ("attach", "detach"),
        ),
        ("machines", "{machine}", "tools", "{tool}"),
    ),
}
SETUPS = Columns(
    {"machine": MACHINE_NAMES, "from": "from family", "to": "to family", "time": "setup, setup time"},
    ("machine", "from", "to", "time"),
    ("time",),
)
DOWNTIME = Columns(
    {"machine": MACHINE_NAMES, "from": "start", "to": "end, until"}, ("machine", "from", "to"), ("from", "to")
)
CALENDARS = Columns(
    {
        "calendar": "name",
        "shifts": "shift, open, days, day",
        "period": "",
        "from": "start",
        "to": "end, until",
    },
    ("calendar",),
    ("period", "from", "to"),
)
TRAVEL_LIST = Columns(
    {"from": "", "to": "", "time": "travel, travel time"}, ("from", "to", "time"), ("time",)
)
POSITIONS = Columns({"place": "machine, name", "x": "", "y": ""}, ("place", "x", "y"))

SETTINGS = {
    **{name: (name,) for name in ("format", "name", "time_unit", "start", "objective", "pallets")},
    **{
        name: ("transport", name)
        for name in ("vehicles", "station", "return_to_station", "load_time", "unload_time")
    },
    "variability.processing": ("variability", "processing"),
    "variability.travel": ("variability", "travel"),
    "decimal": ("decimal",),
    "date_order": ("date_order",),
}
SHEETS = ("routing", *LISTINGS, "travel", "calendars", "downtime", "setups", "positions", "settings")
