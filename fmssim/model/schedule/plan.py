"""A plan: one ordered list of steps that holds choices and orders, never times.

Every machine, vehicle, person, part and unit of a pool takes its own steps in the list's order, and each
step starts as soon as all of them allow. A step waits only for steps above it, so no timing, however
disturbed, can deadlock a plan.

| kind    | resource | subject   | target             | person   |
|---------|----------|-----------|--------------------|----------|
| PROCESS | machine  | operation | its option's index | operator |
| TRIP    | vehicle  | part      | destination place  |          |
| ATTACH  | machine  | tool      |                    | setter   |
| DETACH  | machine  | tool      |                    | setter   |
| SETUP   | machine  | operation | its option's index | setter   |

A column that does not apply holds `NONE`.

- A vehicle drives empty to the pick-up as soon as it is free. The loaded trip waits for all else.
- A set-up that takes time is a step of its own, right before its operation or that one's tool changes.
- A machine starts a step, even one of time 0, only at an instant when it is open. An unlimited machine
  keeps no order: each of its steps starts when the rest allows.
- A part's first step stands below all steps of the jobs that it comes `after`.

A hold is one use of a pool's UNIT, from the start of its TAKER to a MOMENT of its GIVER. Both are rows of
the steps. A unit that is held at time 0 has no taker, and one that is never given back has no giver.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

PROCESS, TRIP, ATTACH, DETACH, SETUP = range(5)
KIND, RESOURCE, SUBJECT, TARGET, PERSON = range(5)
UNIT, TAKER, GIVER, MOMENT = range(4)
AT_START, AT_END, AFTER_WAIT = range(3)  # the last is when the part has rested after an operation
NONE = -1


@dataclass(frozen=True, eq=False)
class Plan:
    steps: NDArray[np.int64]  # a row for each step
    holds: NDArray[np.int64]  # a row for each hold, those of one unit in their order
