"""Takes a BDD out of OxiDD."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np
from oxidd.bcdd import BCDDFunction

from mef_lsp.analysis.solver.bdd import Bdd

# Below this many nodes, reading them one by one is quicker than going through a file.
FEW_NODES = 300

# The BDD, and OxiDD's variable for each of its levels.
Exported = tuple[Bdd, list[int]]


def export(roots: Sequence[BCDDFunction], scratch: str | None, check_time: Callable[[], None]) -> Exported:
    """`scratch` is a file that may be overwritten. Without one it takes four times as long."""
    if scratch is not None and roots[0].manager.num_inner_nodes() > FEW_NODES + roots[0].manager.num_vars():
        with suppress(OSError):
            return _through_file(roots, scratch)
    return _node_by_node(roots, check_time)


def _through_file(roots: Sequence[BCDDFunction], path: str) -> Exported:
    """The DDDMP format lists the nodes from the bottom up, as "number, variable, high, low"."""
    try:
        roots[0].manager.export_dddmp(path, roots, ascii=True)
        with open(path, "rb") as file:
            header = {}
            while (words := file.readline().split()) not in ([b".nodes"], []):
                header[words[0]] = words[1:]
            file.readline()  # the terminal
            text = file.read()
    finally:
        os.remove(path)
    if not text.rstrip().endswith(b".end"):
        raise OSError("the BDD was not written whole")
    rows = np.fromstring(text[: text.rindex(b".end")], dtype=np.int32, sep=" ").reshape(-1, 4)
    del text
    variables, high, low = rows[:, 1], rows[:, 2], rows[:, 3]
    starts = np.flatnonzero(np.diff(variables, prepend=-1))
    support = [int(word) for word in header.get(b".ids", [])]
    if len(starts) != len(support):
        raise OSError("the nodes are not listed level by level")
    bdd = Bdd(
        [*(starts + 1).tolist(), len(rows) + 1],
        np.insert(2 * np.abs(high) - 2 + (high < 0), 0, 0),
        np.insert(2 * np.abs(low) - 2 + (low < 0), 0, 0),
        [2 * abs(root) - 2 + (root < 0) for root in map(int, header[b".rootids"])],
    )
    return bdd, [support[index] for index in variables[starts]]


def _node_by_node(roots: Sequence[BCDDFunction], check_time: Callable[[], None]) -> Exported:
    true = roots[0].manager.true()
    by_variable: dict[int, list[tuple[BCDDFunction, BCDDFunction, BCDDFunction]]] = {}
    seen = {true, ~true}
    stack = list(roots)
    while stack:
        if (function := stack.pop()) not in seen:
            check_time()
            seen.update((function, ~function))
            cofactors, variable = function.cofactors(), function.node_var()
            assert cofactors is not None and variable is not None
            by_variable.setdefault(variable, []).append((function, *cofactors))
            stack += cofactors
    variables = sorted(by_variable, reverse=True)
    edges = {true: 0, ~true: 1}
    starts, high, low = [1], [0], [0]
    for variable in variables:
        for function, if_true, if_false in by_variable[variable]:
            edges[function], edges[~function] = 2 * len(high), 2 * len(high) + 1
            high.append(edges[if_true])
            low.append(edges[if_false])
        starts.append(len(high))
    bdd = Bdd(starts, np.array(high, np.int32), np.array(low, np.int32), [edges[root] for root in roots])
    return bdd, variables
