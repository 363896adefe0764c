"""A plan: one ordered list of steps that holds choices and orders, never times.

Every machine, vehicle, part, pallet, buffer place and tool copy takes its own steps in the list's
order, and each step starts as soon as all of them allow. A step waits only for steps above it, so no
timing, however disturbed, can deadlock a plan.

| kind    | resource | subject   | target            | unit                            |
|---------|----------|-----------|-------------------|---------------------------------|
| PROCESS | machine  | operation | its option's index|                                 |
| TRIP    | vehicle  | part      | destination place | buffer place at the destination |
| ATTACH  | machine  | tool      |                   | copy of the tool                |
| DETACH  | machine  | tool      |                   |                                 |
| SETUP   | machine  | family    |                   |                                 |

A column that does not apply, and a unit of something without a limit, holds `NONE`.

- A vehicle drives empty to the pick-up as soon as it is free. The loaded trip starts when the vehicle,
  the part and the buffer place are all there. The place is free again when the loaded trip that takes
  the part away starts, or when the part is complete.
- A part takes its pallet at the start of its first loaded trip or operation, and frees it on completion.
- A copy is held from the start of an attach to the end of the detach. Tools that are loaded at time 0
  hold the copies 0, 1, ... in the order of the machines.
- A set-up that takes time is a step of its own, right before its operation or that one's tool changes.
- A machine starts a step, even one of time 0, only at an instant when it is open.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

PROCESS, TRIP, ATTACH, DETACH, SETUP = range(5)
KIND, RESOURCE, SUBJECT, TARGET, UNIT = range(5)
NONE = -1


@dataclass(frozen=True, eq=False)
class Plan:
    steps: NDArray[np.int64]  # a row for each step
    pallets: NDArray[np.int64]  # by part; `NONE` without a limit
