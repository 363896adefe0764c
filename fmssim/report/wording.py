"""Numbers and lists as a reader wants them."""

from collections.abc import Sequence

OBJECTIVE_NAMES = {"makespan": "makespan", "tardiness": "weighted tardiness", "flow_time": "mean flow time"}
MODE_NAMES = {"live": "deciding live", "plan": "followed strictly", "priorities": "followed as priorities"}


def number(value: float, decimals: int = 4) -> str:
    """With thousands marked, and without needless zeros."""
    text = f"{round(value, decimals) + 0:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def rounded(value: float) -> str:
    """For means and other figures that are not exact times: about four digits."""
    size = abs(value)
    return number(value, 0 if size >= 1000 else 1 if size >= 100 else 2 if size >= 1 else 4)


def percent(share: float, decimals: int = 0) -> str:
    return f"{100 * share:.{decimals}f}%"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(names: Sequence[str], limit: int = 4) -> str:
    """Such as "a, b and c", or "a, b, c and 7 more"."""
    shown = [*names[: limit - 1], f"{len(names) - limit + 1:,} more"] if len(names) > limit else list(names)
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))
