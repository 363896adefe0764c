"""Who does the work that needs a crew: the person in the row, or else whoever would be done first."""

from fmssim.model.schedule.plan import ATTACH, NONE, PROCESS, SETUP, TRIP
from fmssim.model.shop.shop import Shop
from fmssim.simulation.floor.hours import Hours
from fmssim.simulation.floor.wording import listed
from fmssim.simulation.following.drafting.draft import Draft, Step


def check_people(draft: Draft) -> None:
    """A person in a row that needs no one is dropped, and one who cannot do the work is a fault."""
    shop = draft.shop
    for step in (step for steps in draft.by_machine for step in steps if step.person != NONE):
        if not (able := _able(shop, step)):
            step.person = NONE
        elif step.person not in able:
            names = listed([shop.people[person].name for person in able], " or ")
            draft.fault(
                step.row,
                f"{shop.people[step.person].name} cannot do {draft.describe(step)}; "
                f"name {names}, or leave the person empty",
            )


def assign_people(shop: Shop, steps: list[Step]) -> None:
    """People take their steps in the order of the list, so no choice can close a circle of waits."""
    shifts, hours = [Hours(person) for person in shop.people], [Hours(machine) for machine in shop.machines]
    free_at = [0] * len(shop.people)
    for step in steps:
        if step.person != NONE:
            free_at[step.person] = max(free_at[step.person] + step.work, step.end)
        elif able := _able(shop, step):
            end, step.person = min(
                (
                    shifts[one].stretches(max(free_at[one], step.start), step.work, hours[step.resource])[-1][
                        1
                    ],
                    one,
                )
                for one in able
            )
            free_at[step.person] = end


def _able(shop: Shop, step: Step) -> tuple[int, ...]:
    if step.kind == TRIP or (step.kind == PROCESS and step.target == NONE):
        return ()
    if step.kind == PROCESS:
        return shop.operations[step.subject].options[step.target].operators
    machine = shop.machines[step.resource]
    takes_time = (
        step.kind == SETUP or (machine.attach if step.kind == ATTACH else machine.detach)[step.subject]
    )
    return machine.setters if takes_time else ()
