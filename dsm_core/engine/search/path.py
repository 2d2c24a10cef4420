"""One furnace's cheapest path through (slot, start step), at the prices that it is offered.

A *label* is the least cost of beginning a slot at a step. It includes the heat loss that is owed by
then, at the usual price, until an energy stage pays for it. An *arc* is a stage with a duration.
"""

from dsm_core.engine.problem.stages import END, ENDLESS, ENERGY, TAP, TIME
from dsm_core.engine.search.fill import EUR, FROM, OWED, price_durations
from dsm_core.engine.search.jit import inlined, kernel, unsigned
from dsm_core.engine.search.shop import NEVER
from dsm_core.engine.search.workspace import Workspace

START_BITS = 17  # a label points back with slot << START_BITS | start; two months of minutes fit
START_MASK = (1 << START_BITS) - 1
NOWHERE = -1


@inlined
def cheapest_path(work: Workspace, furnace: int, owed: float, goal: int, stride: int) -> tuple[float, int]:
    """The least cost from the first slot to slot `goal`, and the number of visits before that one."""
    label_paths(work, furnace, owed, goal, stride)
    goal_eur, start = work.labels.eur[goal], work.route.low[goal]
    for other in range(start, work.route.high[goal] + 1):
        start = other if goal_eur[other] < goal_eur[start] else start
    return (
        (goal_eur[start], trace_back(work, goal, start))
        if goal_eur[start] < NEVER / 2
        else (NEVER, 0 * start)
    )


@kernel
def label_paths(work: Workspace, furnace: int, owed: float, goal: int, stride: int) -> None:
    """Label every slot and start on the way from the first slot to slot `goal`.

    Starts are settled `stride` steps at a time, slot by slot: all at once if no arc leads back to an
    earlier slot, else one by one.
    """
    shop, route, labels = work.shop, work.route, work.labels
    for slot in range(route.size[0]):
        labels.best_start[slot] = NOWHERE
        for start in range(route.low[slot], route.high[slot] + 1):
            labels.eur[slot, unsigned(start)], labels.owed[slot, unsigned(start)] = NEVER, 0.0
    begin = route.low[0]
    labels.eur[0, begin], labels.owed[0, begin] = owed * work.offers.usual_eur[0], owed
    labels.came_from[0, begin] = NOWHERE
    for since in range(begin, route.high[goal] + 1, stride):
        for slot in range(route.size[0]):
            first, last = max(route.low[slot], since), min(route.high[slot], since + stride - 1)
            is_reached, after = _settle(work, slot, first, last), route.after[slot]
            if after < 0 or route.low[after] > route.high[after] or route.low[slot] > route.high[slot]:
                continue
            stage = shop.stages[route.row[slot]]
            is_free = stage["kind"] == TIME and stage["max_steps"] >= ENDLESS and stage["payer"] < 0
            if is_free and shop.stages[route.row[after]]["kind"] != TAP and route.high[after] <= shop.steps:
                _wait_at_will(work, furnace, slot, first, since + stride - 1)
            elif is_reached:
                _run_stage(work, furnace, slot, first, last)


@inlined
def _settle(work: Workspace, slot: int, first: int, last: int) -> bool:
    """Add each start's own cost to its label; a melt opens where its END is. False if none is reached."""
    route, labels, least_eur = work.route, work.labels, NEVER
    before = route.before[slot]
    for start in range(first, last + 1):
        at = unsigned(start)
        if before >= 0 and route.low[before] <= start <= route.high[before]:
            labels.eur[slot, at], labels.came_from[slot, at] = (
                labels.eur[before, at],
                before << START_BITS | start,
            )
        labels.eur[slot, at] += route.start_eur[slot, at]
        least_eur = min(least_eur, labels.eur[slot, at])
    return least_eur < NEVER / 2


@inlined
def _wait_at_will(work: Workspace, furnace: int, slot: int, first: int, last: int) -> None:
    """A wait without limit or loss: each end takes the best start so far, the latest of equals."""
    route, labels, stage = work.route, work.labels, work.shop.stages[work.route.row[slot]]
    after, shortest, best = route.after[slot], stage["min_steps"], labels.best_start[slot]
    open_until = work.shop.open_until[furnace, stage["calendar"]]
    if first == 0 <= last and stage["stood_steps"]:
        for end in range(
            max(shortest - stage["stood_steps"], route.low[after]), min(shortest, route.high[after] + 1)
        ):
            _offer_label(work, slot, 0, end)
    start = first
    while start <= min(last, route.high[after] - shortest):
        end = start + shortest
        if best != NOWHERE and open_until[best] < end:
            best = NOWHERE
        is_open = start <= route.high[slot] and open_until[start] >= end
        if is_open and (best == NOWHERE or labels.eur[slot, start] <= labels.eur[slot, best]):
            best = start
        if best != NOWHERE and end >= route.low[after]:
            _offer_label(work, slot, best, end)
        start = start + 1 if start < route.high[slot] else max(start + 1, route.low[after] - shortest)
    labels.best_start[slot] = best


@inlined
def _offer_label(work: Workspace, slot: int, start: int, end: int) -> None:
    labels, after = work.labels, work.route.after[slot]
    if labels.eur[slot, start] < labels.eur[after, end]:
        labels.eur[after, end], labels.owed[after, end] = labels.eur[slot, start], labels.owed[slot, start]
        labels.came_from[after, end] = slot << START_BITS | start


@inlined
def _follows_wait(work: Workspace, slot: int) -> bool:
    """A wait that loses heat and the energy stage right after it form one arc."""
    return slot > 0 and work.shop.stages[work.route.row[slot - 1]]["payer"] == work.route.row[slot]


@inlined
def _run_stage(work: Workspace, furnace: int, slot: int, first: int, last: int) -> None:
    """Extend the labels of these starts along each duration."""
    shop, route, labels, book, twins = work.shop, work.route, work.labels, work.book, work.relaxed
    row, after, never = route.row[slot], route.after[slot], shop.steps + 1
    stage, relaxed, owed_eur = shop.stages[row], work.offers.relaxed, work.offers.usual_eur[0]
    melts, joined, twin = stage["kind"] == ENERGY, _follows_wait(work, slot), twins.twin[row]
    far_owed, loss_kw = twins.far_owed[row] if relaxed else -1.0, stage["loss_kw"] * (stage["payer"] >= 0)
    open_until, ends_eur, came_from = (
        shop.open_until[furnace, stage["calendar"]],
        labels.eur[after],
        labels.came_from[after],
    )
    meets_own_ladles = not relaxed and shop.stages[route.row[after]]["kind"] == TAP
    for start in range(first, last + 1):
        eur, owed, stood = (
            labels.eur[slot, start],
            labels.owed[slot, start],
            stage["stood_steps"] * (start == 0),
        )
        longest = min(stage["max_steps"] - stood, min(route.high[after], open_until[start]) - start)
        shortest = max(min(stage["min_steps"] - stood, never - start), route.low[after] - start, 0)
        if eur > NEVER / 2 or longest < shortest:
            continue
        arc_eur = book.arc_eur
        if start == never:
            eur -= owed * owed_eur * melts
            arc_eur[0] = (stage["energy_kw_steps"] + owed * melts) * work.offers.eur[0, 0, shop.steps]
        elif stage["max_kw"] == 0:
            for steps in range(shortest, longest + 1):
                arc_eur[unsigned(steps)] = loss_kw * owed_eur * steps
        elif twin >= 0 and twins.known[twin, start]:
            arc_eur = twins.arc_eur[twin, start]
        else:
            ways, least, most = 1, shortest, longest
            book.ways[EUR, 0] = book.ways[OWED, 0] = 0.0
            if twin >= 0:
                least, most = stage["min_steps"], min(stage["max_steps"], shop.steps - start)
            elif joined:
                eur, ways = 0.0, _ways_after_wait(work, slot, start, longest, far_owed)
            elif melts:
                book.ways[OWED, 0] = max(far_owed, 0.0) if relaxed else owed
                eur -= book.ways[OWED, 0] * owed_eur
            price_durations(stage, work.offers, book, start, least, most, ways, far_owed >= 0)
            if twin >= 0:
                twins.known[twin, start] = True
                for steps in range(least, most + 1):
                    twins.arc_eur[twin, start, steps] = arc_eur[steps]
        if meets_own_ladles:
            _add_own_ladles(work, slot, start, shortest, longest)

        here = slot << START_BITS | start
        if joined or stage["owes"]:
            for steps in range(shortest, longest + 1):
                end = start + steps
                if eur + arc_eur[steps] < ends_eur[end]:
                    ends_eur[end], came_from[end] = eur + arc_eur[steps], here
                    if not joined:
                        labels.owed[after, end] = owed + loss_kw * (
                            min(end, shop.steps) - min(start, shop.steps)
                        )
                    elif start < never:
                        labels.wait_from[after, end] = int(book.ways[FROM, book.arc_way[steps]])
        else:
            for steps in range(shortest, longest + 1):
                end, new_eur = unsigned(start + steps), eur + arc_eur[unsigned(steps)]
                old_eur, old = ends_eur[end], came_from[end]
                # Written without a branch, which would be mispredicted half of the time.
                ends_eur[end], came_from[end] = (
                    min(new_eur, old_eur),
                    old + (here - old) * (new_eur < old_eur),
                )


@inlined
def _ways_after_wait(work: Workspace, slot: int, start: int, longest: int, far_owed: float) -> int:
    """List the lengths of the wait before `slot` that could be the best."""
    route, labels, offers, ways = work.route, work.labels, work.offers, work.book.ways
    stage, wait = work.shop.stages[route.row[slot]], work.shop.stages[route.row[slot - 1]]
    open_until, cheapest = work.shop.open_until[wait["furnace"], wait["calendar"]], NEVER
    for step in range(start, start + longest):
        cheapest = min(cheapest, offers.eur[0, 0, unsigned(step)])
    # Where a stage must take a least energy, owing more can be what makes it possible.
    keep_all = stage["overflow_kw"] > 0 or not stage["may_pause"] or 2 * stage["min_kw"] > stage["max_kw"]
    count, best = 0, NEVER / 2
    latest = min(start - wait["min_steps"], route.high[slot - 1])
    for begun in range(latest, max(start - wait["max_steps"], route.low[slot - 1]) - 1, -1):
        if open_until[begun] < start:
            break
        before = max(far_owed, 0.0) if offers.relaxed else labels.owed[slot - 1, begun]
        eur = labels.eur[slot - 1, begun] - before * offers.usual_eur[0]
        owed = before + wait["loss_kw"] * (start - begun)
        if eur + owed * cheapest < best:
            best = best if keep_all else eur + owed * cheapest
            ways[EUR, count], ways[OWED, count], ways[FROM, count] = (
                eur + route.start_eur[slot, start],
                owed,
                begun,
            )
            count += 1
    return count


@inlined
def _add_own_ladles(work: Workspace, slot: int, start: int, shortest: int, longest: int) -> None:
    """Charge the next tap for ladles that this label's own earlier taps still keep away."""
    shop, route, offers = work.shop, work.route, work.offers
    away, taps, begun = shop.stages[route.row[route.after[slot]]]["ladle_steps"], 0, start
    while begun + away > start + shortest:
        if shop.stages[route.row[slot]]["ladle_steps"]:
            taps += 1
            # The later taps are away whenever this one is, so the next ladle is number taps + 1.
            eur = 0.0
            for step in range(min(begun + away, shop.steps) - 1, start + shortest - 1, -1):
                if taps - 1 < offers.ladles_free[step] < taps + 1:
                    eur += offers.excess_eur[step]
                if step <= start + longest:
                    work.book.arc_eur[step - start] += eur
        came_from = work.labels.came_from[slot, begun]
        if came_from == NOWHERE:
            break
        slot, begun = came_from >> START_BITS, came_from & START_MASK


@kernel
def trace_back(work: Workspace, slot: int, start: int) -> int:
    """Write the visits on the way to a label into `labels`, and return how many come before it."""
    route, labels, count, wait_start = work.route, work.labels, 0, NOWHERE
    while True:
        if count == 0 or work.shop.stages[route.row[slot]]["kind"] != END:
            labels.rows[count], labels.starts[count], count = route.row[slot], start, count + 1
        came_from = (
            labels.came_from[slot, start] if wait_start == NOWHERE else (slot - 1) << START_BITS | wait_start
        )
        if came_from == NOWHERE:
            break
        wait_start = labels.wait_from[slot, start]
        slot, start = came_from >> START_BITS, came_from & START_MASK
        if not (_follows_wait(work, slot) and start <= work.shop.steps):
            wait_start = NOWHERE
    for visit in range(count // 2):
        other = count - 1 - visit
        labels.rows[visit], labels.rows[other] = labels.rows[other], labels.rows[visit]
        labels.starts[visit], labels.starts[other] = labels.starts[other], labels.starts[visit]
    return count - 1
