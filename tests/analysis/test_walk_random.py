"""Random event trees against an enumeration that merges nothing."""

import random

import pytest

from mef_lsp.analysis.infix import formula_text
from mef_lsp.analysis.walk import Collect, Factor, Flavour, answer, walks_of
from mef_lsp.analysis.walk.paths import flavoured
from tests.support.shorthand import model

EVENTS, STATES, PARAMETERS, TREES = "UVWX", ("up", "down", "skip"), "pq", 3


class Trees:
    """A place is (instructions, ending). Items are numbered, so that every collection and flavour can be told apart."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.items = 0
        self.rules = []
        for _ in range(2):
            self.rules.append(self.instructions(None))
        self.sequences = [[self.instructions(tree) for _ in range(2)] for tree in range(TREES)]
        self.branches = [[self.place(1 + index, index + 1) for index in range(3)] for _ in range(TREES)]
        self.starts = [self.place(0, 0) for _ in range(TREES)]
        if seed % 2:
            self.funnel()

    def funnel(self):
        """The first tree's paths all join after each fork, and a single condition decides their link."""
        pick = self.random.choice

        def test():
            return "state", pick(EVENTS), pick(STATES[:2])

        def step(column):
            onward = ("branch", column) if column < 3 else ("sequence", 0)
            paths = [(state, ([], onward)) for state in STATES[:2]]
            count = ("if", test(), [("parameter", "p", "forward", ("add", "p", 1))], [])
            return [count] if pick([True, False]) else [], ("fork", EVENTS[column], paths)

        joined = pick(["and", "or"]), test(), (pick(["and", "or"]), test(), ("not", test()))
        summed = "gt", ("add", test(), ("add", test(), test())), 1
        condition = pick([joined, joined, summed, ("gt", pick(["p", "derived"]), 0)])
        self.starts[0], *self.branches[0] = map(step, range(4))
        self.sequences[0][0] = [("if", condition, [("link", 2)], [])]
        self.starts[2] = [], ("sequence", 0)

    def number(self, depth):
        kind = self.random.choice(["constant", "parameter", "parameter", "add", "ite"][: 5 if depth else 3])
        if kind == "constant":
            return self.random.randrange(3)
        if kind == "parameter":
            return self.random.choice([*PARAMETERS, "derived"])
        first = [self.condition(depth - 1)] if kind == "ite" else []
        return kind, *first, self.number(depth - 1), self.number(depth - 1)

    def condition(self, depth):
        kind = self.random.choice(
            ["state"] * 3 + ["start", "and", "or", "not", "gt", "gt"][: 6 if depth else 1]
        )
        if kind == "state":
            return kind, self.random.choice(EVENTS), self.random.choice(STATES[:2])
        if kind == "start":
            return kind, self.random.choice("IJ")
        make = self.number if kind == "gt" else self.condition
        return kind, *(make(depth - 1) for _ in range(1 if kind == "not" else 2))

    def instructions(self, tree, depth=2):
        kinds = ["collect", "factor", "parameter", "event", *["if"] * depth, *["rule"] * bool(self.rules)]
        kinds += ["link"] * 3 if tree is not None and tree + 1 < TREES else []
        return [
            self.instruction(self.random.choice(kinds), tree, depth) for _ in range(self.random.randrange(3))
        ]

    def instruction(self, kind, tree, depth):
        self.items += 1
        pick, direction = self.random.choice, self.random.choice(["forward", "forward", "backward", "both"])
        if kind == "if":
            return (
                kind,
                self.condition(2),
                self.instructions(tree, depth - 1),
                self.instructions(tree, depth - 1),
            )
        if kind == "parameter":
            name = pick(PARAMETERS)
            return (
                kind,
                name,
                direction,
                pick([1, 2, ("add", name, 1), ("ite", ("state", pick(EVENTS), "up"), 0, 2)]),
            )
        if kind == "event":
            return kind, pick("AB"), direction, self.items
        if kind == "rule":
            return kind, self.random.randrange(len(self.rules))
        if kind == "link":
            return kind, self.random.randrange(tree + 1, TREES)
        return kind, self.items, pick(EVENTS)

    def place(self, column, first_branch):
        if column >= len(EVENTS) or (column > first_branch and self.random.random() < 0.8):
            if first_branch < 3 and self.random.random() < 0.7:
                return self.instructions(None), ("branch", self.random.randrange(first_branch, 3))
            return self.instructions(None), ("sequence", self.random.randrange(2))
        states = self.random.sample(STATES, 2)
        paths = [(state, self.place(column + 1, first_branch)) for state in states]
        return self.instructions(None), ("fork", EVENTS[column], paths)

    # As text

    def expression_text(self, term):
        if not isinstance(term, tuple):
            return f"${term}" if isinstance(term, str) else str(term)
        kind, *parts = term
        if kind == "state":
            return f"(test-functional-event:{parts[0]} state={parts[1]})"
        if kind == "start":
            return f"(test-initiating-event:{parts[0]})"
        return f"({kind} {' '.join(map(self.expression_text, parts))})"

    def instructions_text(self, instructions):
        def text(kind, first, second=None, third=None):
            if kind == "if":
                blocks = (f"(block {self.instructions_text(each)})" for each in (second, third))
                return f"(if {self.expression_text(first)} {' '.join(blocks)})"
            if kind in ("parameter", "event"):
                tag = "set-parameter" if kind == "parameter" else "set-basic-event"
                return f"({tag}:{first} direction={second} {self.expression_text(third)})"
            return {
                "collect": f"(collect-formula @E{first})",
                "factor": f"(collect-expression (ite (test-functional-event:{second} state=up) {first} 0))",
                "rule": f"(rule:R{first})",
                "link": f"(event-tree:T{first})",
            }[kind]

        return " ".join(text(*each) for each in instructions)

    def place_text(self, place, tree):
        instructions, (kind, target, *paths) = place
        if kind == "fork":
            body = " ".join(f"(path:{state} {self.place_text(each, tree)})" for state, each in paths[0])
            return f"{self.instructions_text(instructions)} (fork:{target} {body})"
        return f"{self.instructions_text(instructions)} ({kind}:{kind[0]}{tree}x{target})"

    def text(self):
        parts = ["(IE:I event-tree=T0) (IE:J event-tree=T0) (IE:K event-tree=T1)"]
        parts.append(
            "(data (B:A) (B:B) (P:p 0) (P:q 1) (P:derived (add $p (test-functional-event:U state=down))))"
        )
        parts += [
            f"(def-rule:R{n} (block {self.instructions_text(each)}))" for n, each in enumerate(self.rules)
        ]
        for tree in range(TREES):
            parts += [f"(ET:T{tree}", *(f"(FE:{event})" for event in EVENTS)]
            for index, each in enumerate(self.sequences[tree]):
                parts.append(f"(def-sequence:s{tree}x{index} {self.instructions_text(each)})")
            for index, each in enumerate(self.branches[tree]):
                parts.append(f"(def-branch:b{tree}x{index} {self.place_text(each, tree)})")
            parts.append(f"(start {self.place_text(self.starts[tree], tree)}))")
        return model(" ".join(parts))

    # The enumeration. `done` lists ("item", text) and ("set", target, direction, body).

    def value(self, term, start, states, done):
        if term == "derived":
            return self.value(("add", "p", ("state", "U", "down")), start, states, done)
        if isinstance(term, str):
            sets = [at for at, each in enumerate(done) if each[:2] == ("set", term) and each[2] != "backward"]
            return (
                self.value(done[sets[-1]][3], start, states, done[: sets[-1]]) if sets else int(term == "q")
            )
        if isinstance(term, int):
            return term
        kind, *parts = term
        if kind in ("state", "start"):
            return states.get(parts[0]) == parts[1] if kind == "state" else start == parts[0]
        a, b, c, *_ = *(self.value(part, start, states, done) for part in parts), 0, 0
        return {"add": a + b, "ite": b if a else c, "and": a and b, "or": a or b, "not": not a, "gt": a > b}[
            kind
        ]

    def run(self, instructions, start, states, done, links):
        for kind, first, *rest in instructions:
            if kind == "if":
                self.run(rest[not self.value(first, start, states, done)], start, states, done, links)
            elif kind == "rule":
                self.run(self.rules[first], start, states, done, links)
            elif kind == "link":
                links.append((first, list(done)))
            elif kind == "collect":
                done.append(("item", f"E{first}"))
            elif kind == "factor":
                done.append(("item", (str(first), states.get(rest[0]) == "up")))
            else:
                done.append(("set", first, *rest))

    def paths(self, start, tree, place, states, taken, done):
        instructions, (kind, target, *paths) = place
        done, links = list(done), []
        self.run(instructions, start, states, done, links)
        if kind == "fork":
            for state, each in paths[0]:
                yield from self.paths(
                    start, tree, each, {**states, target: state}, [*taken, (target, state)], done
                )
        elif kind == "branch":
            yield from self.paths(start, tree, self.branches[tree][target], states, taken, done)
        else:
            self.run(self.sequences[tree][target], start, states, done, links)
            for other, so_far in links:
                yield from self.paths(start, other, self.starts[other], {}, taken, so_far)
            if not links:
                yield f"s{tree}x{target}", taken, done


def plainly(actions):
    found = []
    for action in actions:
        if isinstance(action, Collect):
            found.append(action.formula.get("name"))
        elif isinstance(action, Factor):
            test, number, _ = action.expression.children
            found.append((number.get("value"), answer(test, None, action.states)))
        elif isinstance(action, Flavour):
            found.append((action.target.name, action.direction))
    return found


def basic_event_flavours(done):
    """For each collected formula, the last value that reaches it for each basic event."""
    return [
        {
            each[1]: str(each[3])
            for at, each in enumerate(done)
            if each[0] == "set"
            and each[1] in "AB"
            and each[2] in ("both", "forward" if at < index else "backward")
        }
        for index, item in enumerate(done)
        if item[0] == "item" and isinstance(item[1], str)
    ]


@pytest.mark.parametrize("seed", range(60))
def test_both_graphs_have_the_paths_of_the_enumeration(project, seed):
    trees = Trees(seed)
    fixture = project(trees.text())
    walks = walks_of(fixture.model)
    starts = [start for start in walks.starts if start.initiator]
    assert [start.initiator.name for start in starts] == ["I", "J", "K"]
    for start in starts:
        tree = int(start.tree.name[1])
        naive = list(trees.paths(start.initiator.name, tree, trees.starts[tree], {}, [], []))
        expected = [
            (end, [each[1] if each[0] == "item" else each[1:3] for each in done]) for end, _, done in naive
        ]

        full = walks.graph(start)
        routes = full.routes([vertex for vertices in full.ends.values() for vertex in vertices])
        assert [
            (route[-1].end.name, plainly(action for vertex in route for action in vertex.actions))
            for route in routes
        ] == expected

        routing = walks.routing(start)
        ends = [vertex for vertices in routing.ends.values() for vertex in vertices]
        paths = list(walks.paths(start, routing.routes(ends)))
        assert [(path.steps[-1].place.sequence.name, plainly(path.actions)) for path in paths] == expected
        assert [path.states for path in paths] == [taken for _, taken, _ in naive]
        for result in walks.arrivals_from(start):
            assert result.count == sum(end == result.sequence.name for end, _ in expected)
        for path, (_, _, done) in zip(paths[:20], naive, strict=False):
            assert basic_event_flavours(done) == [
                {
                    each.target.name: formula_text(each.body)
                    for each, _ in settings
                    if each.target.name in "AB"
                }
                for item, settings in flavoured(path.actions)
                if isinstance(item, Collect)
            ]
