"""What the dispatcher knows of the floor, and what has happened since it last decided."""

from random import Random

from fmssim.model.shop.shop import PoolKey
from fmssim.simulation.dispatching.state.queued_part import QueuedPart
from fmssim.simulation.dispatching.state.queues import Queue, Ranking
from fmssim.simulation.dispatching.state.reservations import Reservations
from fmssim.simulation.dispatching.state.routes import routes_of
from fmssim.simulation.dispatching.state.staffing import Staffing
from fmssim.simulation.dispatching.state.tooling import Dispensability, Tooling
from fmssim.simulation.dispatching.state.workstation import Workstation
from fmssim.simulation.floor.floor import Floor

RANK_LIMIT = 50  # up to this length, a machine's queue whose priorities change is ranked anew for each choice


class DispatchState:
    def __init__(self, floor: Floor, ranking: Ranking, dispensability: Dispensability, seed: int) -> None:
        self.floor, self.env, self.shop = floor, floor.env, floor.shop
        self.workstations = [Workstation(machine, Queue(ranking, RANK_LIMIT)) for machine in floor.machines]
        self.tooling = Tooling(floor, self.workstations, dispensability)
        self.staffing = Staffing(floor, self.look_at)
        self.reservations = Reservations(floor)

        self.ready: list[QueuedPart] = []  # for their next operation, but not yet bound for a machine
        self.arrived: list[QueuedPart] = []
        self.to_look_at: dict[Workstation, None] = {}  # an ordered set
        self._short_of_units: dict[Workstation, None] = {}

        generator = Random(f"{seed}/rule")
        routes = enumerate(routes_of(floor.shop))
        self.parts = [QueuedPart(floor, part, route, self.workstations, generator) for part, route in routes]

    def look_at(self, workstation: Workstation) -> None:
        self.to_look_at[workstation] = None

    def set_aside(self, workstation: Workstation) -> None:
        """An idle machine is not looked at again until a person, a unit or a part comes."""
        self.to_look_at.pop(workstation, None)
        if any(needs for needs, _ in workstation.queue.lanes):
            self._short_of_units[workstation] = None

    def give_back(self, pool: PoolKey) -> None:
        if pool in self.reservations.unbooked:
            self.reservations.unbooked[pool] += 1
        if self._short_of_units and pool[0] in ("pallet", "fixture"):
            self.to_look_at |= self._short_of_units
            self._short_of_units.clear()

    def book(self, part: QueuedPart) -> None:
        """Set aside the units that a part needs."""
        for pool in part.needs:
            self.reservations.unbooked[pool] -= 1
        part.needs = ()
        backlog = self.workstations[part.option.machine].backlog
        backlog[0] += part.load
        backlog[1] -= part.load

    def expect(self, part: QueuedPart) -> None:
        """A part is sure to reach its machine, at about `part.expected`."""
        workstation = self.workstations[part.option.machine]
        workstation.coming.append(part)
        if workstation.wake:
            self.to_look_at[workstation] = None

    def arrive(self, part: QueuedPart) -> None:
        if part.delivery:
            part.delivery.succeed()
            part.delivery = None
        else:
            self.workstations[part.option.machine].coming.remove(part)
            self.arrived.append(part)
