"""The magazines, set-ups and vehicles, as work goes by."""

from fmssim.model.shop.shop import NO_FAMILY
from fmssim.simulation.building.activities import Names, WholeActivity
from fmssim.simulation.floor.magazine import Magazine


class Equipment:
    def __init__(self, names: Names) -> None:
        shop = names.shop
        self._names = names
        self.magazines = [Magazine(shop, machine) for machine in shop.machines]
        self.families = [machine.family for machine in shop.machines]
        self.vehicle_places = [shop.station] * len(names.vehicles)
        self.free: dict[str | None, int] = {}  # by the name of a machine or a vehicle
        self.people_free: dict[str | None, int] = {}

    def family_of(self, machine: str) -> int:
        return self.families[self._names.places[machine]]

    def take(self, work: WholeActivity) -> None:
        names, row = self._names, work.head
        self.free[row.resource] = max(self.free.get(row.resource, 0), work.end)
        self.people_free[row.person] = max(self.people_free.get(row.person, 0), work.end)
        if work.is_trip:
            self.vehicle_places[names.vehicles[row.resource]] = names.places[row.destination or ""]
            return
        machine = names.places[row.resource]
        life_left = self.magazines[machine].life_left
        if row.kind == "attach":
            self.magazines[machine].attach(names.tools[row.tool or ""])
        elif row.kind == "detach":
            life_left.pop(names.tools[row.tool or ""], None)
        elif row.kind == "setup":
            self.families[machine] = names.families.get(row.destination or "", NO_FAMILY)
        else:
            needs = names.needs(work, self.families[machine])
            if needs:
                self.families[machine] = needs.option.family
            elif self.families[machine] == NO_FAMILY:  # a result of format 2 does not say more
                self.families[machine] = names.families[row.job or ""]
            wear = work.option.time if work.option else work.ticks
            for tool in life_left.keys() & map(names.tools.get, row.tools):
                life_left[tool] = max(life_left[tool] - wear, 0)
