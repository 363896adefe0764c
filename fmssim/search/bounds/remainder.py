"""What is left to do at an initial state, as a shop of its own that starts empty and has fewer limits."""

from dataclasses import replace

from fmssim.model.shop.calendar import merge_intervals
from fmssim.model.shop.shop import NO_FIXTURE, Job, Operation, Part, Shop


def relaxed_remainder(shop: Shop) -> tuple[Shop, list[int]]:
    """With the index in the whole shop of each of its parts. It has no vehicles, pools or assemblies."""
    assert shop.initial_state
    jobs: list[Job] = []
    parts: list[Part] = []
    operations: list[Operation] = []
    origins = []
    for origin, (part, part_state) in enumerate(zip(shop.parts, shop.initial_state.parts, strict=True)):
        if left := shop.operations[part_state.operation : part.operations.stop]:
            index, own = len(parts), range(len(operations), len(operations) + len(left))
            jobs.append(Job(part.job, range(index, index + 1), 0, ()))
            parts.append(part._replace(number=1, release=part_state.ready, operations=own, job_index=index))
            operations += (
                one._replace(part=index, position=at, fixture=NO_FIXTURE) for at, one in enumerate(left)
            )
            origins.append(origin)
    pairs = zip(shop.workers, shop.initial_state.free, strict=True)
    stops = [merge_intervals([(0, free), *worker.downtime]) for worker, free in pairs]
    relaxed = replace(
        shop,
        machines=tuple(replace(one, places=None, downtime=stops[at]) for at, one in enumerate(shop.machines)),
        people=tuple(one._replace(downtime=stops[at]) for at, one in enumerate(shop.people, shop.station)),
        tools=tuple(tool._replace(copies=None) for tool in shop.tools),
        jobs=tuple(jobs),
        parts=tuple(parts),
        operations=tuple(operations),
        objective="makespan",
        fixtures=(),
        transport=None,
        pallets=None,
        pools={},
        initial_state=None,
    )
    return relaxed, origins
