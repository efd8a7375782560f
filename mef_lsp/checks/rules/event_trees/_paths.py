"""One pass over the forks that have several paths, for the rules that compare what those paths collect."""

from itertools import chain

from mef_lsp.analysis.dimensions import Dimensions
from mef_lsp.analysis.values import Evaluator
from mef_lsp.checks.engine.check import Check
from mef_lsp.checks.engine.diagnostic import Diagnostics
from mef_lsp.checks.rules.event_trees import fork_fractions, same_formula_on_paths
from mef_lsp.checks.rules.event_trees._instructions import steps_by_path
from mef_lsp.checks.rules.setters import setters_of
from mef_lsp.model.model import Model
from mef_lsp.model.units import Changes, Unit
from mef_lsp.workspace.settings import Settings


class PathCheck(Check):
    def __init__(self, model: Model, settings: Settings) -> None:
        super().__init__(model, settings)
        self._indirect: set[Unit] = set()  # the forks whose paths may run a rule or go on to a named branch
        self._alike: dict[Unit, list[same_formula_on_paths.AlikePaths]] = {}
        self._splits: dict[Unit, fork_fractions.Split] = {}

    def update(self, changes: Changes | None) -> None:
        due = self.model.general_units(["fork"]) if changes is None else self._due(changes)
        evaluator, dimensions = Evaluator(self.model, self.settings), Dimensions(self.model)
        for fork in due:
            if _is_usual(fork):
                continue
            children = fork.children or {}
            own = [children[node] for node in fork.content_nodes if node.tag == "path"]
            if any(
                node.tag in ("rule", "block", "if", "branch") for path in own for node in path.content_nodes
            ):
                self._indirect.add(fork)
            read = steps_by_path(own)
            if alike := list(same_formula_on_paths.find(read)):
                self._alike[fork] = alike
            if split := fork_fractions.find(fork, read, evaluator, dimensions):
                self._splits[fork] = split

    def diagnostics(self) -> Diagnostics:
        """A `set-*` anywhere can change these, so that is asked afresh each time."""
        if self._alike or self._splits:
            setters = setters_of(self.model)
            yield from same_formula_on_paths.check(chain.from_iterable(self._alike.values()), setters)
            yield from fork_fractions.check(self._splits.values(), setters, self.model, self.settings)

    def _due(self, changes: Changes) -> list[Unit]:
        due, is_shared_touched = set[Unit](), False
        for unit in chain(changes.touched, changes.removed):
            if unit.scope.is_event_tree:
                parent = unit.parent
                around = [each for each in (unit, parent, parent and parent.parent) if each]
                due.update(each for each in around if each.node.tag == "fork")
                is_shared_touched |= any(each.node.tag == "define-branch" for each in around[:2])
            is_shared_touched |= unit.node.tag == "define-rule"
        if is_shared_touched:
            due |= self._indirect
        for fork in due:
            self._indirect.discard(fork)
            self._alike.pop(fork, None)
            self._splits.pop(fork, None)
        return [fork for fork in due if fork not in changes.removed]


def _is_usual(fork: Unit) -> bool:
    """Whether each path collects one formula and goes on, and no two of them are both negated or both not."""
    seen = []
    for path in fork.content_nodes:
        nodes = path.children
        if len(nodes) != 2 or nodes[0].tag != "collect-formula" or nodes[1].tag not in ("fork", "sequence"):
            return False
        sketch = nodes[0].sketch
        if (is_negated := sketch[0][0] == "not" if sketch else nodes[0].child("not") is not None) in seen:
            return False
        seen.append(is_negated)
    return True
