"""A plan for an opened shop that keeps as much of some earlier work's choices and order as still fits."""

from collections import Counter
from collections.abc import Iterable, Sequence

from fmssim.model.schedule.holds import gives_fixture, takes_fixture
from fmssim.model.schedule.plan import (
    AFTER_WAIT,
    AT_END,
    AT_START,
    ATTACH,
    DETACH,
    NONE,
    PROCESS,
    SETUP,
    TRIP,
    Plan,
)
from fmssim.model.shop.shop import PALLETS, Option, PoolKey, Shop
from fmssim.simulation.building.activities import Names, WholeActivity
from fmssim.simulation.floor.magazine import Magazine
from fmssim.simulation.resuming.listing import Listing


def mended_plan(shop: Shop, works: Sequence[WholeActivity], *, whole: bool = True) -> Plan:
    """Steps that no longer fit are left out, and the trips, set-ups and tool changes that lack are put in.

    An operation that would wait for ever is put off. For a `whole` plan, what the works lack comes last.
    """
    mender = _Mender(shop, works)
    for work in works:
        mender.take(work)
    if whole:
        mender.finish()
    return mender.listing.plan()


class _Mender:
    def __init__(self, shop: Shop, works: Sequence[WholeActivity]) -> None:
        self._shop, self._names = shop, Names(shop)
        self.listing = Listing(shop)
        self._returns = bool(shop.transport and shop.transport.return_to_station)
        self._works = {self._names.operation(work.head): work for work in works}  # by operation
        self._works.pop(NONE, None)
        self._magazines = [Magazine(shop, machine) for machine in shop.machines]
        self._families = [machine.family for machine in shop.machines]
        self._setups: dict[
            int, tuple[int, WholeActivity]
        ] = {}  # by machine: the row that is kept for its next
        self._load: Counter[tuple[str, int]] = Counter()  # of each machine, person and vehicle

        part_states = shop.part_states
        self._next = [one.operation for one in part_states]
        self._asked = list(self._next)  # one past the last operation whose turn has come; one more for home
        self._place = [one.place for one in part_states]
        self._has_begun = [one.has_begun for one in part_states]
        self._unfinished = [
            {part for part in job.parts if not part_states[part].is_complete} for job in shop.jobs
        ]
        self._put_off: dict[int, None] = {}  # parts, in order

    def take(self, work: WholeActivity) -> None:
        names, row = self._names, work.head
        self.listing.times = work.start, work.end
        if (part := names.parts.get(work.part_name)) is not None:
            if not work.is_trip:
                self._ask(part, names.operation(row) + 1)
            elif row.destination in names.places:
                self._take_trip(part, names.places[row.destination], names.vehicles.get(row.resource, NONE))
        elif (machine := names.places.get(row.resource)) is not None and not work.is_trip:
            self._take_preparation(machine, work)
        if row.kind == "process":  # a set-up that it has not used was not for the next one
            self._setups.pop(names.places.get(row.resource, NONE), None)
        if self._put_off and self.listing.has_freed:
            self._try_again()

    def finish(self) -> None:
        for part, spec in enumerate(self._shop.parts):
            self._ask(part, spec.operations.stop + 1)
        self._try_again()

    def _take_trip(self, part: int, destination: int, vehicle: int) -> None:
        shop, operation = self._shop, self._next[part]
        operations = shop.parts[part].operations
        if part in self._put_off or destination == self._place[part] or self._is_complete(part):
            return
        if destination == shop.station:
            is_wanted = operation == operations.stop or any(machine.places for machine in shop.machines)
        else:
            is_wanted = operation in self._works and operation in operations
            is_wanted = is_wanted and self._option(operation)[1].machine == destination
        if is_wanted and self._may_go_on(part) and self.listing.has(("place", destination)):
            self._carry(part, destination, vehicle)

    def _take_preparation(self, machine: int, work: WholeActivity) -> None:
        row, magazine = work.head, self._magazines[machine]
        tool = self._names.tools.get(row.tool or "", NONE)
        if row.kind == "setup" and machine not in self._setups:
            self._setups[machine] = self.listing.reserve(), work
        elif row.kind == "detach" and tool in magazine.life_left:
            self._change(DETACH, machine, tool, work)
        elif row.kind == "attach" and magazine.can_attach(tool) and self.listing.has(("copy", tool)):
            self._change(ATTACH, machine, tool, work)

    def _ask(self, part: int, until: int) -> None:
        self._asked[part] = max(self._asked[part], until)
        if not self._advance(part):
            self._put_off[part] = None

    def _try_again(self) -> None:
        while self.listing.has_freed:
            self.listing.has_freed = False
            self._put_off = {part: None for part in self._put_off if not self._advance(part)}

    def _advance(self, part: int) -> bool:
        """As far as it is asked to. The answer is whether it got there."""
        stop = self._shop.parts[part].operations.stop
        while (operation := self._next[part]) < min(self._asked[part], stop):
            fixture: PoolKey = ("fixture", self._shop.operations[operation].fixture)
            if not self._may_go_on(part) or (
                takes_fixture(self._shop, operation) and not self.listing.has(fixture)
            ):
                return False
            self._process(operation)
        if (
            self._next[part] == stop
            and not self._is_complete(part)
            and (self._asked[part] > stop or self._put_off)
        ):
            self._carry(part, self._shop.station)
        return True

    def _is_complete(self, part: int) -> bool:
        return part not in self._unfinished[self._shop.parts[part].job_index]

    def _may_go_on(self, part: int) -> bool:
        after = self._shop.jobs[self._shop.parts[part].job_index].after
        return self._has_begun[part] or (
            self.listing.has(PALLETS) and not any(self._unfinished[one] for one in after)
        )

    def _option(self, operation: int) -> tuple[int, Option]:
        options = self._shop.operations[operation].options
        if work := self._works.get(operation):
            machine = self._names.places.get(work.head.resource, NONE)
            setup = self._setups.get(machine)
            family = self._names.families.get(setup[1].head.destination or "") if setup else None
            if family is None:
                family = self._families[machine] if machine != NONE else NONE
            index = self._names.choice(work, options, family)
        else:
            index = options.index(min(options, key=lambda one: self._load["machine", one.machine] + one.time))
        return index, options[index]

    def _process(self, operation: int) -> None:
        shop, listing, spec = self._shop, self.listing, self._shop.operations[operation]
        index, option = self._option(operation)
        machine, part = option.machine, spec.part
        if shop.transport and self._place[part] != machine:
            if not listing.has(("place", machine)):
                self._carry(min(listing.holders(("place", machine)), key=self._is_due_here), shop.station)
            self._carry(part, machine)
        row, setup = self._setups.pop(machine, (None, None))
        if time := shop.machines[machine].setup_time(self._families[machine], option.family, option.setup):
            listing.add((SETUP, machine, operation, index, self._setter(machine, time, setup)), row)
        self._families[machine] = option.family
        self._equip(option)

        person = self._pick("person", option.operators, self._named(self._works.get(operation)), option.time)
        listing.add((PROCESS, machine, operation, index, person))
        self._load["machine", machine] += option.time
        self._next[part] = operation + 1
        self._begin(part)
        if takes_fixture(shop, operation):
            listing.take(("fixture", spec.fixture), part)
        if gives_fixture(shop, operation):
            listing.give(("fixture", spec.fixture), part, AT_END)
        if operation + 1 == shop.parts[part].operations.stop and not self._returns:
            listing.give(("place", machine), part, AFTER_WAIT, spec.wait)
            self._complete(part, AFTER_WAIT, spec.wait)

    def _is_due_here(self, part: int) -> bool:
        operation = self._next[part]
        is_left = operation in self._shop.parts[part].operations
        return is_left and self._option(operation)[1].machine == self._place[part]

    def _carry(self, part: int, destination: int, vehicle: int = NONE) -> None:
        vehicle = self._pick("vehicle", range(len(self._names.vehicles)), vehicle, 1)
        self.listing.add((TRIP, vehicle, part, destination, NONE))
        self._begin(part)
        self.listing.take(("place", destination), part)
        self.listing.give(("place", self._place[part]), part, AT_START)
        self._place[part] = destination
        if self._next[part] == self._shop.parts[part].operations.stop:
            self._complete(part, AT_END)

    def _begin(self, part: int) -> None:
        if not self._has_begun[part]:
            self._has_begun[part] = True
            self.listing.take(PALLETS, part)

    def _complete(self, part: int, moment: int, wait: int = 0) -> None:
        self._unfinished[self._shop.parts[part].job_index].remove(part)
        self.listing.give(PALLETS, part, moment, wait)
        self.listing.has_freed = True

    def _equip(self, option: Option) -> None:
        machine, magazine = option.machine, self._magazines[option.machine]
        for tool in magazine.lacking(option):
            if tool in magazine.life_left:
                self._change(DETACH, machine, tool)
            while not magazine.can_attach(tool):
                self._change(
                    DETACH, machine, next(one for one in magazine.life_left if one not in option.tools)
                )
            if not self.listing.has(("copy", tool)):
                self._change(DETACH, self.listing.holders(("copy", tool))[0], tool)
            self._change(ATTACH, machine, tool)
        magazine.wear(option)

    def _change(self, kind: int, machine: int, tool: int, work: WholeActivity | None = None) -> None:
        spec = self._shop.machines[machine]
        time = (spec.attach if kind == ATTACH else spec.detach)[tool]
        self.listing.add((kind, machine, tool, NONE, self._setter(machine, time, work)))
        if kind == ATTACH:
            self._magazines[machine].attach(tool)
            self.listing.take(("copy", tool), machine)
        else:
            self._magazines[machine].detach(tool)
            self.listing.give(("copy", tool), machine, AT_END)

    def _setter(self, machine: int, time: int, work: WholeActivity | None) -> int:
        return self._pick(
            "person", self._shop.machines[machine].setters if time else (), self._named(work), time
        )

    def _named(self, work: WholeActivity | None) -> int:
        return self._names.people.get(work.head.person or "", NONE) if work else NONE

    def _pick(self, kind: str, able: Iterable[int], named: int, work: int) -> int:
        """The one who is named if that can be, or else the one who has had least to do."""
        chosen = min(able, key=lambda one: (one != named, self._load[kind, one]), default=NONE)
        self._load[kind, chosen] += work
        return chosen
