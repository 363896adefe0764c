"""Decides who does the work that needs a crew.

A machine asks for a person last of all, when nothing else can hold its step up, and gives the person back
at the step's end. So no one is ever held by a machine that waits.
"""

from bisect import insort
from collections.abc import Callable
from functools import cache

from simpy import Event

from fmssim.model.shop.calendar import WorkClock
from fmssim.model.shop.shop import Option
from fmssim.simulation.dispatching.state.workstation import Workstation
from fmssim.simulation.floor.floor import Floor

People = tuple[int, ...]
PersonRequest = tuple[Workstation, People, int, Event]  # with the work, and the event that brings the person


class Crew:
    """Like people, with the same hours."""

    def __init__(self, hours: WorkClock) -> None:
        self.hours = hours
        self.free: list[int] = []
        self.busy: dict[int, int] = {}  # by person: until when, as far as can be known
        self.backlog = 0  # each member's share of the operations that are bound for a machine
        self.subscribers: dict[Workstation, None] = {}  # machines to tell when a member comes free

    def free_at(self, now: int) -> int:
        return now if self.free else max(now, min(self.busy.values()))


class Staffing:
    def __init__(self, floor: Floor, look_at: Callable[[Workstation], object]) -> None:
        self._floor, self._look_at = floor, look_at
        crews: dict[object, Crew] = {}
        self._crew_of: list[Crew] = []
        for index, person in enumerate(floor.shop.people):
            # In a replanned shop the members of a crew may differ in their hours.
            key = person.crew, person.downtime, floor.shop.start_state.free[len(floor.machines) + index]
            self._crew_of.append(crews.setdefault(key, Crew(floor.shifts[index])))
            crews[key].free.append(index)
        self._crews = cache(self._crews_of)
        # Without the repairs, which no one can foresee.
        self._planned_hours = [WorkClock.of(machine) for machine in floor.shop.machines] if crews else []
        self._requests: list[PersonRequest] = []
        self._alarms: set[tuple[Workstation, int]] = set()
        self.has_changed = False  # since requests were last served

    def can_begin(self, workstation: Workstation, able: People, work: int, now: int) -> bool:
        """If not, the machine is looked at again when that may have changed."""
        return self._choose(workstation, able, work, now) is not None

    def request(self, workstation: Workstation, able: People, work: int) -> Event:
        self._requests.append((workstation, able, work, granted := Event(self._floor.env)))
        self.has_changed = True
        return granted

    def serve(self, now: int) -> None:
        """The machine that began its work first is served first, so a changeover is seen through."""
        requests, self._requests, self.has_changed = self._requests, [], False
        for request in sorted(requests, key=lambda request: request[0].busy_since):
            workstation, able, work, granted = request
            if crew := self._choose(workstation, able, work, now):
                person = crew.free.pop(0)
                hours = self._planned_hours[workstation.index]
                crew.busy[person] = end = crew.hours.stretches(now, work, hours)[-1][1]
                workstation.free_at = max(workstation.free_at, 0 if workstation.spec.unlimited else end)
                granted.succeed(person)
            else:
                self._requests.append(request)

    def release(self, person: int) -> None:
        crew = self._crew_of[person]
        del crew.busy[person]
        insort(crew.free, person)
        for workstation in crew.subscribers:
            self._look_at(workstation)
        crew.subscribers.clear()
        self.has_changed = True

    def count_on(self, option: Option, change: int) -> None:
        """One part more or less is bound for an option."""
        for crew in self._crews(option.operators):
            crew.backlog += change * (option.time // len(option.operators))

    def expected_end(self, able: People, start: int, work: int, now: int) -> int:
        """When work from `start` on would end, behind all that these people have to do."""
        return min(
            crew.hours.finish(max(start, crew.hours.finish(crew.free_at(now), crew.backlog)), work)
            for crew in self._crews(able)
        )

    def _choose(self, workstation: Workstation, able: People, work: int, now: int) -> Crew | None:
        """The crew that would finish first, if it can begin now. Of equals, the one with less to do."""
        if (opens := workstation.opens_at(now)) > now:
            self._set_alarm(workstation, opens, now)
            return None
        crews, hours = self._crews(able), self._planned_hours[workstation.index]
        ready = [crew for crew in crews if crew.free and crew.hours.window(now)[0] == now]
        if ready and len(crews) == 1:
            return ready[0]
        if ready:
            ends = {crew: crew.hours.stretches(crew.free_at(now), work, hours)[-1][1] for crew in crews}
            best = min(ready, key=lambda crew: (ends[crew], crew.backlog))
            if ends[best] == min(ends.values()):
                return best
        for crew in crews:
            crew.subscribers[workstation] = None
            if crew.free and crew not in ready:
                self._set_alarm(workstation, crew.hours.window(now, hours)[0], now)
        return None

    def _set_alarm(self, workstation: Workstation, time: int, now: int) -> None:
        if (workstation, time) not in self._alarms:
            self._alarms.add((workstation, time))
            self._floor.later(time - now, self._ring, workstation, time)

    def _ring(self, workstation: Workstation, time: int) -> None:
        self._alarms.remove((workstation, time))
        self._look_at(workstation)
        self.has_changed = True

    def _crews_of(self, able: People) -> list[Crew]:
        return list(dict.fromkeys(self._crew_of[person] for person in able))
