"""Whether the crews that work needs exist, and are ever there while its machine is open."""

from collections.abc import Iterator

from fmssim.formats.faults import listed, shown, unknown
from fmssim.model.scenario.spec import Crews, MachineSpec, Scenario, crew_names, member_names
from fmssim.model.shop.calendar import CommonHours, calendar_of, common_hours
from fmssim.model.shop.shop import Calendar


class StaffingCheck:
    def __init__(self, scenario: Scenario) -> None:
        self._crews = scenario.crews
        self._calendars: dict[str | None, Calendar | None] = {
            name: calendar_of(spec)
            for name, spec in scenario.calendars.items()
            if spec.open and all(opens <= closes for opens, closes in spec.open)
        }
        self._crew_of = {
            person: name for name, crew in self._crews.items() for person in member_names(name, crew.count)
        }

    def hours(self, machine: MachineSpec, crew: str | None) -> CommonHours | None:
        """When the machine can work with this crew, or alone. None if it always can."""
        calendars = (machine.calendar, self._crews[crew].calendar if crew else None)
        # A calendar that is unknown or never opens is a fault of its own.
        own, other = (one if (one := self._calendars.get(name)) and one.open else None for name in calendars)
        return common_hours(own, other)

    def faults(self, crews: Crews | None, name: str, machine: MachineSpec) -> Iterator[str]:
        names = crew_names(crews)
        unknown_names = [crew for crew in names if crew not in self._crews]
        for crew in unknown_names:
            if crew in self._crew_of:
                whole = shown(self._crew_of[crew])
                yield f"{shown(crew)} is one of the crew {whole}; name the crew, or make a crew of one"
            else:
                yield unknown("crew", crew, self._crews)
        if (
            names
            and not unknown_names
            and all((met := self.hours(machine, crew)) and not met.open for crew in names)
        ):
            who = f"the crew {shown(names[0])} is never" if len(names) == 1 else f"none of {listed(names)} is"
            yield f"{who} at work while {shown(name)} is open; let their calendars overlap"
