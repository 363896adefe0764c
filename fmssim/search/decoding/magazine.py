"""Tool changes in the decoder.

A full magazine gives up the tools that its machine needs last, and a machine that waits for a part
uses the time to load the tools of its next operations. Neither is always best when change times differ,
so a node's overrides can vary both. Their lowest bits are three fields of two, which are usually 0.
"""

from fmssim.model.schedule.plan import AT_END, ATTACH, DETACH, NONE
from fmssim.search.decoding.pools import give, held_by
from fmssim.search.decoding.state import STEPS, DecoderState, record, record_taking
from fmssim.search.decoding.working import change_over
from fmssim.search.kernels.bits import count_ones, locate, pop_member
from fmssim.search.kernels.jit import NEVER, inlined, routine
from fmssim.search.kernels.rng import Rng, random_below
from fmssim.search.problem import Problem, ToolTables
from fmssim.search.tour import Tour

_OVERRUNS = 0  # preloading goes on for this many changes after the part has come; 3 is no preloading
_OTHER_VICTIM = 1  # which tool to give up instead of the one that is needed last
_SKIPS = 2  # preloading passes over this many tools
_OVERRIDES_FIELDS = 3
_NO_PRELOAD = 3
_EVICTION_LOOKAHEAD = 24  # operations; a limit keeps decoding linear
_PRELOAD_LOOKAHEAD = 3


@inlined
def varied_overrides(overrides: int, rng: Rng) -> int:
    """No overrides again, or these with one field changed."""
    if overrides and random_below(rng, 2):
        return 0
    return overrides ^ ((1 + random_below(rng, 3)) << 2 * random_below(rng, _OVERRIDES_FIELDS))


@inlined
def _field(overrides: int, field: int) -> int:
    return (overrides >> 2 * field) & 3


@routine
def change_tools(problem: Problem, state: DecoderState, tour: Tour, node: int, machine: int) -> None:
    _equip(problem, state, tour, node, machine)
    _preload(problem, state, tour, node, machine, state.ready[problem.routes.part[node]])


@inlined
def _equip(problem: Problem, state: DecoderState, tour: Tour, node: int, machine: int) -> None:
    """Give the machine the tools of a node's option, with enough life left for it."""
    tooling, option = problem.tooling, tour.option[node]
    toolset, time = problem.routes.toolset[option], problem.routes.time[option]
    missing = 0
    for word in range(len(state.kept)):
        needed = state.kept[word] = tooling.sets[toolset, word]
        state.victims[word] = _worn_out(tooling, state, machine, word, needed, time)
        missing += count_ones(needed & ~state.magazine[machine, word])
    excess = state.held[machine] + missing - tooling.slots[machine]
    if excess > 0:
        _choose_victims(problem, state, tour, node, machine, excess)
    for word in range(len(state.kept)):
        bits = state.victims[word]
        while bits:
            tool, bits = pop_member(bits, word)
            _detach(problem, state, machine, tool)
    # Scarce tools come last, as they may have to be waited for.
    for word in range(len(state.kept)):
        bits = state.kept[word] & ~state.magazine[machine, word] & ~tooling.scarce[word]
        while bits:
            tool, bits = pop_member(bits, word)
            _attach(problem, state, machine, tool, NONE)
    for word in range(len(state.kept)):
        bits = state.kept[word] & ~state.magazine[machine, word]
        while bits:
            tool, bits = pop_member(bits, word)
            _attach_scarce(problem, state, machine, tool)
        bits = state.kept[word] & tooling.wearing[word]
        while bits:
            tool, bits = pop_member(bits, word)
            state.wear[machine, tool] += time


@inlined
def _preload(
    problem: Problem, state: DecoderState, tour: Tour, node: int, machine: int, arrival: int
) -> None:
    """Until the node's part arrives, load tools for the machine's next operations. Follows `_equip`."""
    tooling = problem.tooling
    overruns, skips = _field(tour.overrides[node], _OVERRUNS), _field(tour.overrides[node], _SKIPS)
    if overruns == _NO_PRELOAD:
        return
    deadline = min(arrival, state.open_until[machine]) if problem.has_hours else arrival
    for _ in range(_PRELOAD_LOOKAHEAD):
        node = state.next_on_machine[node]
        if node == NONE or state.free[machine] >= deadline:
            return
        toolset = problem.routes.toolset[tour.option[node]]
        spare = tooling.slots[machine]
        for word in range(len(state.kept)):
            state.kept[word] |= tooling.sets[toolset, word]
        for word in range(len(state.kept)):
            spare -= count_ones(state.kept[word] & state.magazine[machine, word])
        for word in range(len(state.kept)):
            bits = state.kept[word] & ~state.magazine[machine, word]
            while bits and spare > 0:
                tool, bits = pop_member(bits, word)
                copy, skips = _soonest_copy(tooling, state, tool), skips - 1
                taken = copy != NONE and (state.holder[copy] != NONE or state.unit_free[copy] > deadline)
                if taken or skips >= 0:
                    continue
                if state.held[machine] == tooling.slots[machine]:
                    victim = _one_victim(problem, state, tour, node, machine)
                    overruns -= state.free[machine] + tooling.detach[machine, victim] > deadline
                    if overruns < 0:
                        return
                    _detach(problem, state, machine, victim)
                start = max(state.free[machine], 0 if copy == NONE else state.unit_free[copy])
                overruns -= start + tooling.attach[machine, tool] > deadline
                if overruns < 0:
                    return
                _attach(problem, state, machine, tool, copy)
                spare -= 1


@inlined
def change_time(tooling: ToolTables, state: DecoderState, machine: int, toolset: int) -> int:
    """About how long the machine would take to load a toolset."""
    time, room = 0, tooling.slots[machine] - state.held[machine]
    for word in range(len(state.kept)):
        bits = tooling.sets[toolset, word] & ~state.magazine[machine, word]
        while bits:
            tool, bits = pop_member(bits, word)
            room -= 1
            time += tooling.attach[machine, tool] + (tooling.detach[machine, tool] if room < 0 else 0)
    return time


@inlined
def _worn_out(
    tooling: ToolTables, state: DecoderState, machine: int, word: int, needed: int, time: int
) -> int:
    worn = 0
    bits = needed & tooling.wearing[word] & state.magazine[machine, word]
    while bits:
        tool, bits = pop_member(bits, word)
        if state.wear[machine, tool] + time > tooling.life[tool]:
            worn |= locate(tool)[1]
    return worn


@routine
def _choose_victims(
    problem: Problem, state: DecoderState, tour: Tour, node: int, machine: int, count: int
) -> None:
    """Add to `victims` the `count` tools outside `kept` that are needed last after the node."""
    sets, candidates, words = problem.tooling.sets, state.candidates, len(state.kept)
    spared = -count
    for word in range(words):
        candidates[word] = state.magazine[machine, word] & ~state.kept[word]
        spared += count_ones(candidates[word])
    if spared == 0:
        for word in range(words):
            state.victims[word] |= candidates[word]
        return
    pick = _field(tour.overrides[node], _OTHER_VICTIM)
    if pick > 0:
        _take_victim(state, _nth_candidate(state, pick))
        count -= 1
    for _ in range(_EVICTION_LOOKAHEAD):
        node = state.next_on_machine[node]
        if node == NONE or count == 0:
            break
        toolset = problem.routes.toolset[tour.option[node]]
        unneeded = 0
        for word in range(words):
            unneeded += count_ones(candidates[word] & ~sets[toolset, word])
        all_go = -1 if unneeded <= count else 0  # as a mask, which spares an unpredictable branch
        for word in range(words):
            state.victims[word] |= candidates[word] & ~sets[toolset, word] & all_go
            candidates[word] &= ~sets[toolset, word] ^ all_go
        count -= unneeded & all_go
    for _ in range(count):
        _take_victim(state, _quickest_candidate(problem.tooling, state, machine))


@inlined
def _one_victim(problem: Problem, state: DecoderState, tour: Tour, node: int, machine: int) -> int:
    for word in range(len(state.kept)):
        state.victims[word] = 0
    _choose_victims(problem, state, tour, node, machine, 1)
    word = 0
    while state.victims[word] == 0:
        word += 1
    return pop_member(state.victims[word], word)[0]


@inlined
def _take_victim(state: DecoderState, tool: int) -> None:
    word, bit = locate(tool)
    state.victims[word] |= bit
    state.candidates[word] ^= bit


@inlined
def _nth_candidate(state: DecoderState, count: int) -> int:
    """Counts round and round; there is at least one candidate."""
    while True:
        for word in range(len(state.candidates)):
            bits = state.candidates[word]
            while bits:
                tool, bits = pop_member(bits, word)
                count -= 1
                if count == 0:
                    return tool


@inlined
def _quickest_candidate(tooling: ToolTables, state: DecoderState, machine: int) -> int:
    best, best_time = NONE, NEVER
    for word in range(len(state.candidates)):
        bits = state.candidates[word]
        while bits:
            tool, bits = pop_member(bits, word)
            if tooling.detach[machine, tool] < best_time:
                best, best_time = tool, tooling.detach[machine, tool]
    return best


@inlined
def _soonest_copy(tooling: ToolTables, state: DecoderState, tool: int) -> int:
    """The copy that can be had first, if need be from another magazine. NONE without a limit."""
    best, best_time = NONE, NEVER
    for copy in range(tooling.first_copy[tool], tooling.first_copy[tool + 1]):
        holder = state.holder[copy]
        time = state.unit_free[copy] if holder == NONE else state.free[holder] + tooling.detach[holder, tool]
        if time < best_time:
            best, best_time = copy, time
    return best


@inlined
def _attach_scarce(problem: Problem, state: DecoderState, machine: int, tool: int) -> None:
    copy = _soonest_copy(problem.tooling, state, tool)
    if state.holder[copy] != NONE:
        _detach(problem, state, state.holder[copy], tool)
    _attach(problem, state, machine, tool, copy)


@routine
def _attach(problem: Problem, state: DecoderState, machine: int, tool: int, copy: int) -> None:
    tooling, earliest = problem.tooling, 0
    if copy != NONE:
        state.holder[copy], earliest = machine, state.unit_free[copy]
        if earliest > state.free[machine]:
            state.worker_predecessor[machine] = state.unit_predecessor[copy]
        record_taking(state, copy, state.totals[STEPS])
    person = change_over(problem, state, machine, earliest, tooling.attach[machine, tool], 0)
    word, bit = locate(tool)
    state.magazine[machine, word] |= bit
    state.held[machine] += 1
    if tooling.wearing[word] & bit:
        state.wear[machine, tool] = 0
    record(state, ATTACH, machine, tool, NONE, person)


@routine
def _detach(problem: Problem, state: DecoderState, machine: int, tool: int) -> None:
    tooling = problem.tooling
    person = change_over(problem, state, machine, 0, tooling.detach[machine, tool], 0)
    word, bit = locate(tool)
    state.magazine[machine, word] ^= bit
    state.held[machine] -= 1
    record(state, DETACH, machine, tool, NONE, person)
    copy = held_by(state, tooling.first_copy[tool], tooling.first_copy[tool + 1], machine)
    if copy != NONE:
        give(
            state,
            copy,
            state.free[machine],
            state.totals[STEPS] - 1,
            AT_END,
            state.worker_predecessor[machine],
        )
