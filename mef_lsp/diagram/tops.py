"""Where the diagram of a whole fault tree or component starts."""

from __future__ import annotations

from mef_lsp.base.graphs import reachable
from mef_lsp.base.steps import Steps
from mef_lsp.model.kinds import Kind
from mef_lsp.model.model import Model
from mef_lsp.model.symbols import Definition


def tops_of(model: Model, container: Definition) -> Steps[list[Definition]]:
    """The gates that no other gate of the container uses, then enough others to reach every ring."""
    gates = yield from _gates_in(model, container)
    used: set[Definition | None] = set()
    for gate in gates:
        used.update(gate.unit.targets)
        yield
    unreached = set(gates)

    def below(gate: Definition) -> list[Definition]:
        return [each for each in gate.unit.targets if each and each in unreached]

    tops = []
    for candidates in ([gate for gate in gates if gate not in used], gates):
        order = {}
        for gate in filter(unreached.__contains__, candidates):
            order[gate] = gate.order()
            yield
        for top in filter(unreached.__contains__, sorted(order, key=order.__getitem__)):
            tops.append(top)
            for gate in reachable([top], below):
                unreached.discard(gate)
                yield
    return tops


def _gates_in(model: Model, container: Definition) -> Steps[list[Definition]]:
    gates: list[Definition] = []
    scopes = [container.inner] if container.inner else []
    for scope in scopes:
        for entry in scope.members.values():
            scopes += [each.inner for each in entry if each.inner]
            found = [each for each in entry if each.kind is Kind.GATE]
            gates += found if len(found) < 2 else model.resolver.survivors(found)
            yield
    return gates
