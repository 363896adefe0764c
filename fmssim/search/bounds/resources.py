"""What parts must share: groups of machines, people, tool copies, fixtures, pallets and vehicles."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache, partial
from itertools import groupby, pairwise

from fmssim.model.shop.calendar import WorkClock
from fmssim.model.shop.shop import NO_FIXTURE
from fmssim.search.bounds.clock import common_clock
from fmssim.search.bounds.fleet import fleet
from fmssim.search.bounds.least_times import LeastTimes
from fmssim.search.bounds.queues import Demand, Resource
from fmssim.search.bounds.routes import TimedOperation, TimedRoute, operators_of
from fmssim.search.bounds.support import Arguments

_GROUPS_WEIGHED = 300
_GROUPS_KEPT = 16

Group = frozenset[int]  # of machines, or of people
Visits = list[tuple[TimedOperation, Demand]]


def visits_of(routes: Sequence[TimedRoute]) -> Visits:
    """Every stage, with its processing as a demand."""
    return [
        (stage, Demand(stage.head, stage.time, stage.tail, index, len(route.parts)))
        for index, route in enumerate(routes)
        for stage in route.stages
    ]


def resources(
    least: LeastTimes, routes: Sequence[TimedRoute], visits: Visits, safe: Arguments
) -> Iterator[Resource]:
    shop = least.shop
    if "machine_queues" in safe:
        limited = [visit for visit in visits if least.unlimited.isdisjoint(visit[0].machines)]
        yield from _groups(least.clocks, ((stage.machines, demand) for stage, demand in limited))
        if "changeovers" in safe:
            yield from _groups(least.clocks, _with_setups(least, visits))
    if "crew_queues" in safe and shop.people:
        crewed = ((operators_of(stage.operation), demand) for stage, demand in visits)
        yield from _groups(least.person_clocks, ((crew, demand) for crew, demand in crewed if crew))
    if "pool_queues" in safe:
        yield from _pools(least, routes, visits)
    if "fleet" in safe and shop.transport is not None:
        yield fleet(least, shop.transport, routes)


def all_machines(least: LeastTimes, visits: Visits, weights: Sequence[int]) -> Resource:
    """As one, with a tick of each counted by its weight."""
    demands = [
        Demand(head, work, tail, route, parts)
        for stage, (head, _, tail, route, parts) in visits
        if (work := min([weights[option.machine] * option.time for option in stage.operation.options]))
    ]
    clock = common_clock(least.clocks, (machine for machine, weight in enumerate(weights) if weight))
    return Resource(sum(weights), demands, clock, divisible=True)


def _groups(clocks: Sequence[WorkClock], needs: Iterable[tuple[Group, Demand]]) -> Iterator[Resource]:
    """Single members, the most loaded groups and whole departments, with the work that cannot leave them."""
    demands: dict[Group, list[Demand]] = defaultdict(list)
    for group, demand in needs:
        demands[group].append(demand)
    work = Counter({group: sum([one.work * one.parts for one in own]) for group, own in demands.items()})
    by_least: dict[int, list[Group]] = defaultdict(list)
    for group in demands:
        by_least[min(group)].append(group)

    def within(group: Group) -> list[Group]:
        return [inner for member in group for inner in filter(group.issuperset, by_least[member])]

    def load(group: Group) -> int:
        return sum(work[inner] for inner in within(group)) // len(group)

    singles = [group for group in demands if len(group) == 1]
    larger = [group for group, _ in work.most_common() if len(group) > 1][:_GROUPS_WEIGHED]
    busiest = sorted(larger, key=load, reverse=True)[:_GROUPS_KEPT]
    for group in dict.fromkeys([*singles, *busiest, *_departments(demands)]):
        own = [demand for inner in within(group) for demand in demands[inner]]
        yield Resource(len(group), own, common_clock(clocks, group))


def _departments(groups: Iterable[Group]) -> list[Group]:
    """The groups, joined wherever they share a member."""
    department: dict[int, Group] = {}
    for group in groups:
        if not group <= department.get(min(group), frozenset()):
            joined = group.union(*{department[member] for member in group if member in department})
            department.update(dict.fromkeys(joined, joined))
    return list(dict.fromkeys(department.values()))


def _with_setups(least: LeastTimes, visits: Visits) -> list[tuple[Group, Demand]]:
    """The machines' work again, if some operations are alone in their family and so bring their set-up.

    Nothing but tool changes comes between a set-up and its operation, so the two can count as one.
    """
    if not least.has_setups:
        return []
    members = [0] * len(least.shop.families)
    for stage, demand in visits:
        for family in {option.family for option in stage.operation.options}:
            members[family] += demand.parts
    clock_of = cache(partial(common_clock, least.clocks))
    needs, any_setup = [], False
    for stage, demand in visits:
        options = stage.operation.options
        if setup := min([least.setup_into(one).first if members[one.family] == 1 else 0 for one in options]):
            clock, any_setup = clock_of(stage.machines), True
            head, work, tail, route, parts = demand
            demand = Demand(clock.reached(clock.worked(head) - setup), work + setup, tail, route, parts)
        if least.unlimited.isdisjoint(stage.machines):
            needs.append((stage.machines, demand))
    return needs if any_setup else []


def _pools(least: LeastTimes, routes: Sequence[TimedRoute], visits: Visits) -> Iterator[Resource]:
    yield from _tool_copies(least, visits)
    if least.shop.fixtures:
        yield from _fixtures(least, routes)
    if least.shop.pallets is not None:
        held = [
            Demand(r.release, r.duration, r.onward, index, len(r.parts)) for index, r in enumerate(routes)
        ]
        yield Resource(least.shop.pallets, held)


def _tool_copies(least: LeastTimes, visits: Visits) -> Iterator[Resource]:
    tools = least.shop.tools
    users: dict[int, Visits] = defaultdict(list)
    for visit in visits if any(tool.copies for tool in tools) else ():
        for tool in visit[0].tools:
            users[tool].append(visit)
    for tool, own in users.items():
        if (copies := tools[tool].copies) is not None:
            yield _while_processing(least, copies, own)


def _while_processing(least: LeastTimes, size: int, visits: Visits) -> Resource:
    machines = frozenset[int]().union(*{stage.machines for stage, _ in visits})
    return Resource(size, [demand for _, demand in visits], common_clock(least.clocks, machines))


def _least_move(least: LeastTimes, origins: Group, destinations: Group) -> int:
    if least.shop.transport is None:
        return 0
    return min(least.moves[origin][destination] for origin in origins for destination in destinations)


def _fixtures(least: LeastTimes, routes: Sequence[TimedRoute]) -> Iterator[Resource]:
    """Each kind twice: by the wall clock with waits and moves, and in its machines' working time."""
    held: dict[int, list[Demand]] = defaultdict(list)
    worked: dict[int, Visits] = defaultdict(list)
    for index, route in enumerate(routes):
        for kind, group in groupby(route.stages, lambda stage: stage.operation.fixture):
            if kind == NO_FIXTURE:
                continue
            run = list(group)
            work = Demand(
                run[0].head, sum(stage.time for stage in run), run[-1].tail, index, len(route.parts)
            )
            between = sum(
                one.operation.wait + _least_move(least, one.machines, other.machines)
                for one, other in pairwise(run)
            )
            held[kind].append(work._replace(work=work.work + between))
            machines = frozenset[int]().union(*(stage.machines for stage in run))
            worked[kind].append((run[0]._replace(machines=machines), work))
    for kind, demands in held.items():
        size = len(least.shop.pools["fixture", kind].units)
        yield Resource(size, demands)
        yield _while_processing(least, size, worked[kind])
