"""Seeded random models. Most choices are sound and a few are slips, so about half the models are valid."""

import random

from lxml import etree
from lxml.builder import E

EDGE_NUMBERS = ["0", "1", "-1", "0.5", "2", "1e-3", "-0.25", "1.5", "10", "0.95", "3", "0.1"]
UNARY = ["neg", "abs", "acos", "asin", "atan", "cos", "cosh", "exp", "log", "log10", "sin", "sinh", "tan"]
UNARY += ["tanh", "sqrt", "ceil", "floor", "not"]
BINARY = ["mod", "pow", "eq", "df", "lt", "gt", "leq", "geq"]
MANY = ["add", "sub", "mul", "div", "min", "max", "mean", "and", "or"]
SOUND_ARGUMENTS = [
    ("exponential", "1e-4 100"),
    ("GLM", "0.1 1e-3 0.1 100"),
    ("Weibull", "1000 2 10 100"),
    ("periodic-test", "1e-4 720 360 1000"),
    ("periodic-test", "1e-4 0.1 720 360 1000"),
    ("periodic-test", "1e-4 1e-4 0.1 720 360 0.01 2 1 0.9 0.01 1000"),
    ("uniform-deviate", "0.1 0.3"),
    ("normal-deviate", "0.5 0.05"),
    ("lognormal-deviate", "0.01 3 0.95"),
    ("lognormal-deviate", "-5 1"),
    ("gamma-deviate", "2 0.05"),
    ("beta-deviate", "2 30"),
]
EVENTS = ["A", "B", "C", "D", "E", "F"]


def number(value):
    return E.float(value=str(value))


class ModelMaker:
    def __init__(self, seed):
        self.random = random.Random(seed)
        self.parameters = []

    def chance(self, probability):
        return self.random.random() < probability

    def some(self, choices, least, most):
        return self.random.sample(choices, self.random.randint(least, min(most, len(choices))))

    def expression(self, depth):
        pick = self.random.choice
        if depth <= 0:
            if self.parameters and self.chance(0.4):
                return E.parameter(name=pick(self.parameters))
            if self.chance(0.12):
                others = [E("system-mission-time"), E.pi(), E.bool(value="true"), E.int(value="4")]
                return pick([*others, E("test-initiating-event", name="I")])
            return number(pick(EDGE_NUMBERS))

        def operands(count):
            return [self.expression(depth - self.random.randint(1, 2)) for _ in range(count)]

        kind = self.random.random()
        if kind < 0.45:
            tag, sound = pick(SOUND_ARGUMENTS + SOUND_ARGUMENTS[6:])
            arguments = [number(value) for value in sound.split()]
            if self.chance(0.5):
                arguments[self.random.randrange(len(arguments))] = operands(1)[0]
            return E(tag, *arguments)
        if kind < 0.62:
            return E(pick(UNARY), *operands(1))
        if kind < 0.72:
            return E(pick(BINARY), *operands(2))
        if kind < 0.9:
            return E(pick(MANY), *operands(pick([2, 2, 2, 3])))
        if kind < 0.94:
            return E.ite(*operands(3))
        if kind < 0.97:
            return E.switch(E.case(*operands(2)), *operands(1))
        return E.histogram(number(0), E.bin(number(0.2), *operands(1)), E.bin(*operands(1), number(1)))

    def numbers(self):
        data = E("model-data")
        for name in ["p", "q"][: self.random.randint(0, 2)]:
            data.append(E("define-parameter", self.expression(self.random.randint(1, 2)), name=name))
            self.parameters.append(name)
        holder = self.random.choice(["define-basic-event", "define-parameter"])
        data.append(E(holder, self.expression(self.random.randint(1, 3)), name="X"))
        return [data]

    def formula(self, names, depth=1):
        if depth < 0 or self.chance(0.1):
            return E.event(name=self.random.choice(names))
        tag = self.random.choice(["and", "or", "or", "nand", "nor", "xor", "not", "atleast"])
        count = {"not": 1, "xor": 2, "atleast": 3}.get(tag, self.random.randint(2, 3))
        arguments = [
            self.formula(names, depth - 1) if depth and self.chance(0.2) else E.event(name=name)
            for name in self.random.sample(names, count)
        ]
        return E(tag, *arguments, **({"min": "2"} if tag == "atleast" else {}))

    def data(self):
        events = [E("define-basic-event", number(0.1), name=name) for name in EVENTS]
        return E("model-data", *events, E("define-house-event", E.constant(value="true"), name="H"))

    def role(self):
        return {"role": self.random.choice(["private", "public"])} if self.chance(0.3) else {}

    def fault_trees(self):
        places = {"T": E("define-fault-tree", name="T"), "U": E("define-fault-tree", name="U")}
        for path in ["T.K", "T.K.L", "U.K"]:
            parent, _, name = path.rpartition(".")
            places[path] = E("define-component", name=name, **self.role())
            places[parent].append(places[path])
        names = [*EVENTS[:3], "H"]
        for index in range(self.random.randint(2, 5)):
            path = self.random.choice(list(places))
            name = self.random.choice([*names[:4], "G0"]) if self.chance(0.15) else f"G{index}"
            known = [*names, name] if self.chance(0.05) else names
            places[path].append(E("define-gate", self.formula(known), name=name, **self.role()))
            steps = [*path.split("."), name]
            spelling = self.random.choice([steps, steps, steps, steps[-1:], steps[-1:], steps[1:]])
            names.append(".".join(spelling))
        return [places["T"], places["U"], self.data()]

    def scopes(self):
        """A few names, defined as any kind in any container, and one reference to one of them."""
        places = {
            "": E("model-data"),
            "T": E("define-fault-tree", name="T"),
            "U": E("define-fault-tree", name="U"),
        }
        for path in ["T.K", "T.K.U", "T.T"]:
            parent, _, name = path.rpartition(".")
            places[path] = E("define-component", name=name, **self.role())
            places[parent].append(places[path])
        spellings = []
        for index, path in enumerate(self.some(list(places), 1, 3)):
            name = self.random.choice("XXY")
            kind = self.random.choice(
                ["basic-event", "house-event", "parameter", *(["gate", "ccf"] if path else [])]
            )
            if kind == "ccf":
                members = E.members(E("basic-event", name=name), E("basic-event", name=f"M{index}"))
                parts = members, E.distribution(number(0.1)), E.factor(number(0.1))
                places[path].append(E("define-CCF-group", *parts, name=f"C{index}", model="MGL"))
            else:
                body = E.constant(value="true") if kind in ("gate", "house-event") else number(0.1)
                places[path].append(E(f"define-{kind}", body, name=name, **(self.role() if path else {})))
            steps = [*path.split("."), name] if path else [name]
            spellings += [
                (kind, ".".join(steps[start:])) for start in (0, -1, self.random.randrange(len(steps)))
            ]
        kind, name = self.random.choice(spellings)
        home = places[self.random.choice(list(places)[1:])]
        if kind == "parameter":
            home.append(E("define-basic-event", E.parameter(name=name), name="User"))
        else:
            tag = self.random.choice(["event", "basic-event" if kind == "ccf" else kind])
            other = (
                E.event(name=self.random.choice(spellings)[1])
                if self.chance(0.3)
                else E.constant(value="false")
            )
            home.append(E("define-gate", E("or", E(tag, name=name), other), name="User"))
        return [places[""], places["T"], places["U"]]

    def ccf_group(self):
        model = self.random.choice(["beta-factor", "MGL", "alpha-factor", "phi-factor"])
        members = self.some(["W", "X", "Y", "Z"], 1 if self.chance(0.05) else 2, 4)
        first = {"beta-factor": len(members), "MGL": 2}.get(model, 1)
        levels = list(range(first, len(members) + 1)) or [2]
        if self.chance(0.3):
            levels = levels[: self.random.randint(1, len(levels))]
        if self.chance(0.2):
            self.random.shuffle(levels)
        if self.chance(0.15):
            levels[self.random.randrange(len(levels))] = self.random.randint(1, 5)
        factors = [
            E.factor(
                self.expression(1) if self.chance(0.08) else number(round(1 / len(levels), 5)),
                **({"level": str(level)} if self.chance(0.7) else {}),
            )
            for level in levels
        ]
        return E(
            "define-CCF-group",
            E.members(*(E("basic-event", name=name) for name in members)),
            E.distribution(self.expression(1) if self.chance(0.2) else number(0.01)),
            factors[0] if len(factors) == 1 and self.chance(0.5) else E.factors(*factors),
            name="Group",
            model=model,
        )

    def ccf(self):
        return [self.ccf_group()]

    def substitution(self, name, events):
        used = self.some(events, 1, 3)
        tag = self.random.choice(["and", "and", "and", "or", "atleast" if len(used) > 2 else "and"])
        hypothesis = [E("basic-event", name=event) for event in used]
        if len(used) > 1:
            hypothesis = [E(tag, *hypothesis, **({"min": "2"} if tag == "atleast" else {}))]
        parts = [E.hypothesis(*hypothesis)]
        sources = self.random.choice([[], [], used, used[:1], self.some(events, 1, 2)])
        if sources:
            parts.append(E.source(*(E("basic-event", name=event) for event in sources)))
        target = E("basic-event", name=self.random.choice(events))
        if self.chance(0.35):
            target = E.constant(value=str(bool(sources) != self.chance(0.15)).lower())
        kinds = ["recovery-rule", "exchange-event"] if sources else ["delete-terms", "recovery-rule"]
        declared = {"type": self.random.choice(kinds)} if self.chance(0.35) else {}
        return E("define-substitution", *parts, E.target(target), name=name, **declared)

    def substitutions(self):
        found = [self.data()]
        events = EVENTS
        if self.chance(0.15):
            members = E.members(E("basic-event", name="X"), E("basic-event", name="Y"))
            parts = members, E.distribution(number(0.1)), E.factor(number(0.1))
            found.append(E("define-CCF-group", *parts, name="Group", model="MGL"))
            events = [*EVENTS, "X"]
        return [*found, *(self.substitution(name, events) for name in self.some(["S1", "S2"], 1, 2))]

    def alignments(self):
        count = self.random.randint(1, 3)
        phases = [
            E(
                "define-phase",
                *([self.flavour()] if self.chance(0.5) else []),
                {"time-fraction": str(round(1 / count, self.random.randint(3, 6)))},
                name=f"P{index}",
            )
            for index in range(count)
        ]
        return [E("define-alignment", *phases, name="Year"), self.data()]

    def flavour(self):
        return E("set-house-event", E.constant(value="false"), name="H")

    def instructions(self, collects, rules, trees, depth=1):
        found = []
        for _ in range(self.random.choice([0, 0, 1, 1, 2])):
            kind = self.random.random()
            if kind < 0.4:
                tag = collects[self.chance(0.04)]
                found.append(E(tag, self.formula(EVENTS, 0) if tag == "collect-formula" else number(0.5)))
            elif kind < 0.55 and rules:
                found.append(E.rule(name=self.random.choice(rules)))
            elif kind < 0.8 and trees:
                found.append(E("event-tree", name=self.random.choice(trees)))
            elif kind < 0.9 and depth:
                test = E("test-functional-event", name="F0", state="up")
                found.append(E("if", test, E.block(*self.instructions(collects, rules, trees, 0))))
            else:
                found.append(self.flavour())
        return found

    def branch(self, instructions, column, ends):
        if column > 2 or self.chance(0.35):
            tag, name = self.random.choice(ends)
            return [*instructions(), E(tag, name=name)]
        column = self.random.randint(0 if self.chance(0.04) else column, 2)
        paths = [
            E.path(*self.branch(instructions, column + 1, ends), state=state)
            for state in self.some(["up", "down", "bypass"], 1, 2)
        ]
        return [*instructions(), E.fork(*paths, {"functional-event": f"F{column}"})]

    def event_tree(self, name, collects, rules, linked):
        def on_a_path():
            return self.instructions(collects, rules, linked if self.chance(0.03) else [])

        tree = E("define-event-tree", name=name)
        tree.extend(E("define-functional-event", name=f"F{column}") for column in range(3))
        ends = [("sequence", f"{name}-S{index}") for index in range(2)]
        for _, sequence in ends:
            tree.append(E("define-sequence", *self.instructions(collects, rules, linked), name=sequence))
        if linked and self.chance(0.2):
            ends.append(("sequence", f"{self.random.choice(linked)}-S0"))
        for branch in ["B0", "B1"][: self.random.randint(0, 2)]:
            body = self.branch(on_a_path, self.random.choice([1, 2, 2, 3]), ends)
            tree.append(E("define-branch", *body, name=branch))
            if self.chance(0.6):
                ends.append(("branch", branch))
        tree.append(E("initial-state", *self.branch(on_a_path, 0, ends)))
        return tree

    def event_trees(self):
        trees = ["T0", "T1", "T2"][: self.random.randint(1, 3)]
        collects = self.random.sample(["collect-formula", "collect-expression"], 2)
        found, rules = [E("define-initiating-event", {"event-tree": "T0"}, name="I")], []
        for rule in ["R0", "R1"][: self.random.randint(0, 2)]:
            body = self.instructions(collects, rules, trees[-1:] if self.chance(0.15) else [])
            found.append(E("define-rule", *(body or [self.flavour()]), name=rule))
            rules.append(rule)
        for index, name in enumerate(trees):
            own = collects[::-1] if self.chance(0.1) else collects
            found.append(
                self.event_tree(name, own, rules, trees if self.chance(0.15) else trees[index + 1 :])
            )
        return [*found, self.data()]


FAMILIES = ["numbers", "fault_trees", "scopes", "ccf", "substitutions", "alignments", "event_trees"]


def random_model(family, seed):
    root = E("opsa-mef", *getattr(ModelMaker(f"{family} {seed}"), family)())
    return etree.tostring(root, pretty_print=True, encoding="unicode")
