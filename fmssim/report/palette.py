"""The reports' colours, after Okabe and Ito's and Paul Tol's schemes for colour-blind readers."""

from typing import NamedTuple

INK = "#1c2733"
MUTED = "#5a6875"
GRID = "#e4e8ec"
ACCENT = "#2b6299"
NEUTRAL = "#8a97a3"
FONT = '-apple-system, BlinkMacSystemFont, "Segoe UI", Roboto, Arial, sans-serif'

SERIES = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#332288", "#999933", "#882255")
SEQUENTIAL = ("#f2f7fb", "#9cc3e0", "#2b6299", "#142f4b")  # low to high, for heat maps


class Look(NamedTuple):
    """How a state is drawn. Lost time is hatched, so it also reads in grey."""

    label: str
    colour: str
    hatch: str = ""  # "/", "\\" or "x", as in Plotly


STATE_LOOKS = {
    "processing": Look("Processing", "#3b76ad"),
    "tool_change": Look("Tool change", "#f0a71f"),
    "setup": Look("Set-up", "#6b2a63"),
    "loaded": Look("Loaded trip", "#00795c"),
    "empty": Look("Empty trip", "#a5dcc9"),
    "blocked": Look("Blocked", "#d55e00", "/"),
    "no_fixture": Look("Waits for a fixture", "#d9d48a", "/"),
    "no_person": Look("Waits for a person", "#e9b3d1", "/"),
    "no_component": Look("Waits for a component", "#a3d6cd", "/"),
    "down": Look("Down", "#2f3439", "x"),
    "off_shift": Look("Off shift", "#c9ced4", "\\"),
    "starved": Look("Starved", "#edf0f3"),
    "idle": Look("Idle", "#edf0f3"),
}
# With those of fixtures and pallets, of the critical path and of delays.
ALL_LOOKS = {
    "held": Look("Fixture or pallet in use", "#999933"),
    **STATE_LOOKS,
    "travel": Look("Travel", STATE_LOOKS["loaded"].colour),
    "resting": Look("Resting", "#88ccee"),
    "queue": Look("Other work", "#d55e00"),
    "waiting": Look("Waiting", "#8a97a3"),
}


class DelayLook(NamedTuple):
    label: str  # empty where each cause goes by its own name
    look: str  # one of those above


DELAY_LOOKS = {  # by the reason of a delay
    "component": DelayLook("Components", "no_component"),
    "queue": DelayLook("Behind other work", "queue"),
    "changeover": DelayLook("Its changeovers", "setup"),
    "closed": DelayLook("Closed hours", "off_shift"),
    "unit": DelayLook("", "no_fixture"),
    "person": DelayLook("People", "no_person"),
    "vehicle": DelayLook("Vehicles", "empty"),
    "turn": DelayLook("Its turn", "waiting"),
    "resting": DelayLook("Resting", "resting"),
}

# For jobs and tools, which also carry their names. Light, so that they stand apart from the states.
_TINTS = ("#8fb8e3", "#f2a78e", "#eee0a0", "#f9c6d2", "#bde5f8", "#7fcbb4", "#d3dd85", "#c3b9e6", "#c9b99b")


def tint(index: int) -> str:
    return _TINTS[index % len(_TINTS)]


def series_colour(index: int) -> str:
    return SERIES[index % len(SERIES)]
