"""Which methods are run, and whether the settings mean anything to them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from difflib import get_close_matches

from fmssim.model.errors import Fault, InputError
from fmssim.model.shop.shop import Shop
from fmssim.search.parameters import PARAMETERS, ColonyParameters, PaperParameters
from fmssim.simulation.dispatching.decisions.routing import MACHINE_CHOICES
from fmssim.simulation.dispatching.rules import RULES, Rule, misfits, rules_for
from fmssim.solving.settings import DEFAULT_MACHINE_CHOICE, SettingError, Settings, checked

COLONY = "aco"
GIVEN_PLAN = "plan"  # the method's name for a plan that the user brings

Method = str | Rule


@dataclass(frozen=True)
class MethodList:
    """The methods to run, by the names under which their runs are recorded."""

    colonies: dict[str, ColonyParameters | PaperParameters]
    rules: dict[str, Method]


def list_methods(shop: Shop, methods: Iterable[Method] | None, settings: Settings) -> MethodList:
    """Check the methods against the shop and the settings. By default: `aco` and every rule that applies."""
    applicable = rules_for(shop)
    chosen = [COLONY, *applicable] if methods is None else list(dict.fromkeys(methods))
    if not chosen:
        raise InputError(f"no method is named; {_choices(applicable)}")
    if faults := [fault for method in chosen for fault in _method_faults(method, shop, applicable)]:
        raise InputError(faults)
    colonies = [method for method in chosen if isinstance(method, str) and method in PARAMETERS]
    rules: dict[str, Method] = {}
    for method in chosen:
        if method not in colonies:
            rules[method if isinstance(method, str) else _free_name(method, rules)] = method
    if faults := list(
        _setting_faults(shop, settings, colonies, uses_rules=bool(rules) or COLONY in colonies)
    ):
        raise SettingError(faults)
    if any(PARAMETERS[colony] is PaperParameters for colony in colonies):
        PaperParameters.check_size(shop)
    return MethodList({colony: _parameters(colony, settings) for colony in colonies}, rules)


def split_methods(text: str) -> list[str]:
    """The names in a list such as "aco, spt"."""
    return text.replace(",", " ").split()


def _choices(applicable: list[str]) -> str:
    return f"choose from {', '.join([*PARAMETERS, *applicable])}"


def _method_faults(method: Method, shop: Shop, applicable: list[str]) -> Iterator[Fault]:
    if callable(method) or method in PARAMETERS or method in applicable:
        return
    if method in RULES:
        yield Fault("", f"the rule {method!r} needs {misfits(shop)[method]}; {_choices(applicable)}")
        return
    near = get_close_matches(str(method).lower(), [*PARAMETERS, *applicable], n=1)
    hint = f" (did you mean {near[0]!r}?)" if near else ""
    yield Fault("", f"unknown method {method!r}{hint}; {_choices(applicable)}")


def _free_name(rule: Rule, taken: Iterable[str]) -> str:
    """A user's rule goes by its function's name, numbered if another method has that name."""
    used = {*taken, *PARAMETERS, *RULES, GIVEN_PLAN}
    stem = getattr(rule, "__name__", "rule").replace("<lambda>", "rule")
    names = [stem, *(f"{stem}-{number}" for number in range(2, len(used) + 2))]
    return next(name for name in names if name not in used)


def _setting_faults(
    shop: Shop, settings: Settings, colonies: list[str], *, uses_rules: bool
) -> Iterator[Fault]:
    """A budget is a ceiling that a rule keeps as well. Any other setting must have an effect."""
    if settings.machine_choice not in MACHINE_CHOICES:
        choices = ", ".join(MACHINE_CHOICES)
        yield Fault("machine_choice", f"unknown choice {settings.machine_choice!r}; choose from {choices}")
    elif settings.machine_choice != DEFAULT_MACHINE_CHOICE and not uses_rules:
        yield Fault("machine_choice", f"applies only to the rules and to {COLONY}; leave it out")
    if settings.replan_every is not None and COLONY not in colonies:
        yield Fault("replan_every", f"applies only to {COLONY}; leave it out")
    elif settings.replan_every is not None and (settings.replications == 0 or not shop.has_randomness):
        yield Fault("replan_every", "needs replications with failures or varied times; leave it out")
    elif settings.replan_every is None and settings.replan_iterations:
        yield Fault("replan_iterations", "applies only with an interval of replanning; leave it out")
    if shop.initial_state and settings.parameters.get("risk") in ("mean", "p90"):
        yield Fault("risk", "a replanning searches on nominal times; leave it out")
    if settings.validation != "all" and not colonies:
        yield Fault("validate", f"applies only to {' and '.join(PARAMETERS)}; leave it out")
    for name in settings.parameters:
        owners = [colony for colony, model in PARAMETERS.items() if name in model.model_fields]
        if not owners:
            known = dict.fromkeys(field for model in PARAMETERS.values() for field in model.model_fields)
            yield Fault(name, f"unknown parameter; choose from {', '.join(known)}")
        elif not set(owners) & set(colonies):
            yield Fault(name, f"applies only to {' and '.join(owners)}; leave it out")


def _parameters(colony: str, settings: Settings) -> ColonyParameters | PaperParameters:
    model = PARAMETERS[colony]
    own = {name: value for name, value in settings.parameters.items() if name in model.model_fields}
    return checked(model, own)
