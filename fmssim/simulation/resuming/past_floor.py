"""The floor as the activities of the past go by."""

from collections import Counter, defaultdict
from typing import Any

from fmssim.model.shop.shop import NO_FAMILY
from fmssim.simulation.building.activities import Names, PartName, WholeActivity
from fmssim.simulation.floor.magazine import Magazine


class PastFloor:
    """It takes every activity as fact. Parts go by their names, since the shop may no longer have them."""

    def __init__(self, names: Names) -> None:
        self.names, self.shop = names, names.shop
        self.activities: list[WholeActivity] = []
        self.routes: defaultdict[PartName, list[WholeActivity]] = defaultdict(list)
        self.places: dict[Any, int] = {}  # by the name of each part and vehicle that has moved
        self.magazines = [Magazine(self.shop, machine) for machine in self.shop.machines]
        self.families = {machine.name: machine.family for machine in self.shop.machines}
        self.free = Counter[str]()  # by machine or vehicle: from when
        self.people_free = Counter[str | None]()

    def place_of(self, one: PartName | str) -> int:
        return self.places.get(one, self.shop.station)

    def add(self, activity: WholeActivity) -> None:
        names, row = self.names, activity.row
        self.activities.append(activity)
        if row.job is not None:
            self.routes[activity.part_name].append(activity)
        self.free[row.resource] = max(self.free[row.resource], activity.end)
        self.people_free[row.person] = max(self.people_free[row.person], activity.end)
        if activity.is_trip:
            self.places[row.resource] = names.places[row.destination]
            if row.kind == "loaded_trip":
                self.places[activity.part_name] = self.places[row.resource]
            return
        magazine = self.magazines[names.places[row.resource]]
        if row.kind == "attach":
            magazine.attach(names.tools[row.tool])
        elif row.kind == "detach":
            magazine.life_left.pop(names.tools[row.tool], None)
        elif row.kind == "setup":
            self.families[row.resource] = names.families.get(row.destination, NO_FAMILY)
        elif required := names.requirements(activity, self.families[row.resource]):
            self.families[row.resource] = required.option.family
        elif self.families[row.resource] == NO_FAMILY:  # a result of format 2 does not say more
            self.families[row.resource] = names.families[row.job]
        wear = activity.option.time if activity.option else activity.ticks
        for tool in magazine.life_left.keys() & map(names.tools.get, row.tools if row.operation else ()):
            magazine.life_left[tool] = max(magazine.life_left[tool] - wear, 0)
