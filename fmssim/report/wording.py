"""Numbers, lists and objectives as a reader wants them."""

import re
from collections import Counter
from collections.abc import Sequence
from decimal import Decimal

from fmssim.model.scenario.spec import Objective, Term
from fmssim.model.schedule.objective import weights

TERM_NAMES: dict[Term, str] = {
    "makespan": "makespan",
    "tardiness": "weighted tardiness",
    "job_tardiness": "weighted order tardiness",
    "jobs_late": "weighted count of late orders",
    "flow_time": "mean flow time",
    "changeover": "changeover time",
    "moves": "count of moved operations",
}
_CAUSE_NAMES = {
    "component": "the component {}",
    "queue": "other work on {}",
    "changeover": "the changeover on {}",
    "closed": "closed hours of {}",
    "unit": "{}",
    "person": "someone from {}",
    "vehicle": "a vehicle",
    "turn": "a turn in the sequence",
    "resting": "resting afterwards",
}
STATISTIC_NAMES = {"mean": "mean", "p90": "90th percentile"}
MODE_NAMES = {
    "live": "deciding live",
    "plan": "followed strictly",
    "priorities": "followed as priorities",
    "replanning": "replanned as things happen",
}


def sole_term(objective: Objective) -> Term | None:
    """The term that the objective is, unless it is a weighted sum."""
    terms = weights(objective)
    return next(iter(terms)) if list(terms.values()) == [1] else None


def objective_name(objective: Objective) -> str:
    term = sole_term(objective)
    return TERM_NAMES[term] if term else "weighted sum"


def objective_formula(objective: Objective, unit: str) -> str:
    """Such as "makespan + 0.2 x tardiness", in the names that a scenario uses. A sole term is spelled out."""
    if sole_term(objective):
        return objective_name(objective)
    terms = weights(objective).items()
    products = (term if weight == 1 else f"{_plain(weight)} \u00d7 {term}" for term, weight in terms)
    return f"{' + '.join(products)} (times in {unit})"


def objective_flag(objective: Objective) -> str:
    return "--objective " + ",".join(
        f"{term}={_plain(weight)}" for term, weight in weights(objective).items()
    )


def is_time(objective: Objective) -> bool:
    """A count of orders has no unit, and neither has a sum of different things."""
    return sole_term(objective) not in (None, "jobs_late")


def cause_name(reason: str, name: str) -> str:
    """What a part waits for."""
    return _CAUSE_NAMES[reason].format(name)


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def _plain(weight: float) -> str:
    return f"{Decimal(str(weight)).normalize():f}"


def number(value: float, decimals: int = 4) -> str:
    """With thousands marked, and without needless zeros."""
    text = f"{round(value, decimals) + 0:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def rounded(value: float) -> str:
    """For means and other figures that are not exact times: about four digits."""
    size = abs(value)
    return number(value, 0 if size >= 1000 else 1 if size >= 100 else 2 if size >= 1 else 4)


def percent(share: float, decimals: int = 0) -> str:
    """With more decimals where rounding would turn "nearly none" into none, or "nearly all" into all."""
    while share not in (0, 1) and round(100 * share, decimals) in (0, 100) and decimals < 4:
        decimals += 1
    return f"{100 * share:.{decimals}f}%"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def short_codes(names: Sequence[str]) -> list[str]:
    """A code for each name, for bars too short for the name: GS for "gear_shaft", or 12 for "P0012"."""
    codes: dict[str, None] = {}
    whole = set(names)
    repeats: Counter[str] = Counter()
    for name in names:
        words = re.findall(r"[^\W\d_]+|\d+", name)
        if len(name) <= 3 or not words:
            code = name[:3]
        elif words[-1].isdigit():
            code = words[-1].lstrip("0") or "0"
        else:
            code = (words[0][:2] if len(words) == 1 else words[0][0] + words[-1][0]).upper()
        # A code that is taken, or that is another's whole name, is told apart by a count.
        stem = code
        while code in codes or (code != name and code in whole):
            repeats[stem] += 1
            code = f"{stem}'{repeats[stem] + 1}" if stem[-1:].isdigit() else f"{stem}{repeats[stem] + 1}"
        codes[code] = None
    return list(codes)


def listed(names: Sequence[str], limit: int = 4) -> str:
    """Such as "a, b and c", or "a, b, c and 7 more"."""
    shown = [*names[: limit - 1], f"{len(names) - limit + 1:,} more"] if len(names) > limit else list(names)
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))
