"""Which kind of ants a shop gets."""

from fmssim.model.schedule.objective import weights
from fmssim.model.shop.shop import Machine, PoolKey, Shop
from fmssim.search.ants.base import Ants
from fmssim.search.ants.general import GeneralAnts
from fmssim.search.ants.plain import PlainAnts
from fmssim.search.ants.transport import TransportAnts
from fmssim.search.hours import NO_PAUSES, Pauses
from fmssim.search.parameters import ColonyParameters

_LARGEST_BEAM = 400_000  # parts times operations, which is what each row of a beam costs


def ants_for(shop: Shop, parameters: ColonyParameters, pauses: Pauses = NO_PAUSES) -> Ants:
    """The quick local searches know only machines, releases and vehicles, and only the makespan."""
    if list(weights(shop.objective)) == ["makespan"] and not _has_limits(shop):
        if shop.transport is None:
            return PlainAnts(shop, parameters)
        if len(shop.parts) * len(shop.operations) <= _LARGEST_BEAM:
            return TransportAnts(shop, parameters)
    return GeneralAnts(shop, parameters, pauses)


def _has_limits(shop: Shop) -> bool:
    """Tools that change in no time and have enough copies delay nothing."""
    return bool(
        shop.initial_state
        or any(_can_run_out(shop, key) for key in shop.pools)
        or shop.people
        or any(map(_can_delay_work, shop.machines))
        or any(job.after for job in shop.jobs)
        or any(operation.wait for operation in shop.operations)
    )


def _can_run_out(shop: Shop, key: PoolKey) -> bool:
    return len(shop.pools[key].units) < len(shop.machines if key[0] == "copy" else shop.parts)


def _can_delay_work(machine: Machine) -> bool:
    changes = any(machine.attach) or any(machine.detach) or machine.has_setups
    return bool(changes or machine.unlimited or machine.calendar or machine.downtime)
