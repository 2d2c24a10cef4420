"""The beam search's partial plans. They share their earlier melts, so they are kept as a tree of melts."""

from typing import NamedTuple

import numpy as np

from dsm_core.engine.search.jit import inlined, kernel
from dsm_core.engine.search.ledger import reach_of, tally
from dsm_core.engine.search.workspace import Workspace

ROOT, NONE = 0, -1

NODE = np.dtype(
    [
        ("parent", "i8"),  # of a free node: the next free one
        ("depth", "i8"),
        ("users", "i8"),  # children, a place in the beam, and being the plan in hand
        ("furnace", "i8"),
        ("first_row", "i8"),
        ("visits", "i8"),
        ("tonnes", "f8"),  # planned on the line up to here
        ("eur", "f8"),  # of the melts up to here, with penalties
        ("rank_eur", "f8"),
    ],
    align=True,
)


class Tree(NamedTuple):
    """Melts as nodes, each pointing to the melt before it."""

    nodes: np.ndarray
    starts: np.ndarray  # by node: of the melt's visits, then its end
    power_kw: np.ndarray  # by node: the powered stages' steps, one after another
    in_hand: np.ndarray  # the node that the workspace's plan stands at, and the first free node
    way_down: np.ndarray  # scratch


def blank_tree(size: int, rows: int, powered_steps: int) -> Tree:
    """An empty tree, for melts of at most so many rows and so many steps with power."""
    starts, power_kw = np.empty((size, rows + 1), np.int64), np.empty((size, powered_steps))
    return Tree(np.zeros(size, NODE), starts, power_kw, np.zeros(2, np.int64), np.zeros(size, np.int64))


@inlined
def plant_tree(tree: Tree, tonnes: float) -> None:
    """The plan in hand becomes the root."""
    for node in range(len(tree.nodes)):
        tree.nodes[node]["parent"] = node + 1 if node + 1 < len(tree.nodes) else NONE
    root = tree.nodes[ROOT]
    root["depth"], root["users"], root["tonnes"], root["eur"] = 0, 3, tonnes, 0.0
    tree.in_hand[0], tree.in_hand[1] = ROOT, ROOT + 1


@inlined
def grow(work: Workspace, tree: Tree, furnace: int, visits: int) -> int:
    """A child of the node in hand, with the melt that `work.labels` holds; `NONE` if the tree is full."""
    parent, node, labels = tree.in_hand[0], tree.in_hand[1], work.labels
    if node == NONE:
        return NONE
    new, stored = tree.nodes[node], 0
    tree.in_hand[1] = new["parent"]
    new["parent"], new["depth"], new["users"] = parent, tree.nodes[parent]["depth"] + 1, 1
    new["furnace"], new["first_row"], new["visits"] = furnace, labels.rows[0], visits
    tree.nodes[parent]["users"] += 1
    for visit in range(visits + 1):
        tree.starts[node, visit] = labels.starts[visit]
        if visit < visits and work.shop.stages[labels.rows[visit]]["max_kw"]:
            for step in range(labels.starts[visit], labels.starts[visit + 1]):
                tree.power_kw[node, stored], stored = labels.power_kw[step], stored + 1
    return node


@kernel
def release(tree: Tree, node: int) -> None:
    """Give up one use of a node, and free what nobody uses any longer."""
    while node > ROOT:
        record = tree.nodes[node]
        record["users"] -= 1
        if record["users"]:
            return
        parent = record["parent"]
        record["parent"], tree.in_hand[1], node = tree.in_hand[1], node, parent


@kernel
def take_in_hand(work: Workspace, tree: Tree, node: int) -> None:
    """Change the workspace's plan to this node's: up to the common ancestor, and down from there."""
    old = here = tree.in_hand[0]
    there, count = node, 0
    while here != there:
        if tree.nodes[here]["depth"] >= tree.nodes[there]["depth"]:
            _apply(work, tree, here, -1.0)
            here = tree.nodes[here]["parent"]
        else:
            tree.way_down[count], count, there = there, count + 1, tree.nodes[there]["parent"]
    for place in range(count - 1, -1, -1):
        _apply(work, tree, tree.way_down[place], 1.0)
    tree.in_hand[0] = node
    tree.nodes[node]["users"] += 1
    release(tree, old)


@kernel
def _apply(work: Workspace, tree: Tree, node: int, sign: float) -> None:
    """Append a node's melt to its furnace, or with sign -1 take it off again."""
    shop, plan, record, starts = work.shop, work.plan, tree.nodes[node], tree.starts[node]
    furnace, visits, stored = record["furnace"], record["visits"], 0
    first, end_row = plan.closing[furnace] - visits * (sign < 0), shop.first_rows[furnace + 1] - 1
    for visit in range(visits + 1):
        row = record["first_row"] + visit if visit < visits else end_row
        plan.rows[furnace, first + visit], plan.starts[furnace, first + visit] = row, starts[visit]
        for step in range(starts[visit], starts[visit + 1] if shop.stages[row]["max_kw"] else 0):
            plan.power_kw[furnace, step], stored = tree.power_kw[node, stored], stored + 1
    tonnes = tally(shop, plan, furnace, first, first + visits, starts[1], starts[visits], sign)
    arrived_t = plan.used[shop.first_buffer_limit + shop.furnace_line[furnace]][
        reach_of(shop, starts[visits]) :
    ]
    for step in range(len(arrived_t)):
        arrived_t[step] += tonnes
    plan.closing[furnace] = first + visits * (sign > 0)
    plan.rows[furnace, plan.closing[furnace]] = end_row
    for step in range(starts[1], starts[visits] if sign < 0 else 0):
        plan.power_kw[furnace, step] = 0.0
