"""Seeded random models, each with its probabilities by brute force. Nothing here uses the product.

A formula is ("ref", full path), ("constant", truth) or (connective, bounds, arguments). An expression is a number,
("parameter", name), ("half", expression) or ("exponential", rate). A path through a tree is listed in full, and a
formula is a bit set over all the states of the world.
"""

import itertools
import math
import random
from collections import namedtuple

SCRAM_CONNECTIVES = ("and", "or", "and", "or", "not", "xor", "nand", "nor")
ALL_CONNECTIVES = (*SCRAM_CONNECTIVES, "atleast", "iff", "imply", "cardinality")
SCOPES = ("FT1", "FT1.C", "FT1.C.D", "FT2")
CCF_MODELS = ("beta-factor", "MGL", "alpha-factor", "phi-factor")
COLUMNS = 4
MAX_WORLDS = 200_000

Path = namedtuple("Path", "states formula factor last_factor")


class RandomModel:
    """`style` is one of:

    flavours  overlapping paths, every instruction, every direction
    factors   factors and formulae together, on paths that exclude each other
    mixed     factors on overlapping paths, with every instruction
    scram     formulae, and only what SCRAM takes
    split     only factors, as SCRAM takes them
    """

    def __init__(self, seed, style, *, has_equal_values=False):
        self.rng = rng = random.Random(f"{style}{seed}")
        self.style = style
        self.has_equal_values = has_equal_values
        self.inlines = False  # whether `xml` writes branches and rules out where they are used
        self.for_scram = style in ("scram", "split")
        self.mission_time = rng.choice((24, 8760))
        self.sets_houses = not self.for_scram or rng.random() < 0.6
        self.connectives = SCRAM_CONNECTIVES if self.for_scram else ALL_CONNECTIVES
        if not self.sets_houses:
            self.connectives += ("atleast",)  # SCRAM aborts on one under set-house-event
        self.private = set()
        self.parameters = {"p0": self.fraction(), "p1": ("half", ("parameter", "p0"))}
        self.houses = {"h0": rng.choice((True, False, None)), "h1": rng.choice((True, False))}
        self.events = {"a": self.expression(), "b": self.expression()}
        for scope in rng.sample(SCOPES, 2):
            self.events[f"{scope}.e"] = self.expression()
            self.private.add(f"{scope}.e")
        self.members = [f"m{index}" for index in range(rng.choice((0, 2, 3)))]
        self.ccf_model = CCF_MODELS[seed % 4]
        self.ccf_total = self.fraction() if rng.random() < 0.8 else ("parameter", "p1")
        count = {"beta-factor": 1, "MGL": len(self.members) - 1}.get(self.ccf_model, len(self.members))
        weights = [self.fraction() for _ in range(count)]
        self.ccf_factors = (
            weights if self.ccf_model in CCF_MODELS[:2] else [w / sum(weights) for w in weights]
        )
        self.gates = {}
        for index in range(rng.randint(3, 6)):
            scope = rng.choice(SCOPES)
            is_private = f"{scope}.G" not in self.gates and rng.random() < 0.6
            path = f"{scope}.G" if is_private else f"{scope}.g{index}"
            self.gates[path] = self.formula(2, list(self.gates))
            if is_private:
                self.private.add(path)
        if self.for_scram:
            self.connectives = SCRAM_CONNECTIVES  # and on one that is written in collect-formula
        self.rules = {}
        self.rules["R"] = self.instructions("T1", 0) or [("block", [])]
        self.branches, self.starts = {}, {}
        self.sequences = {"T2": {"S3": [], "S4": []}, "T1": {"S0": [], "S1": [], "S2": []}}
        link = ("link", "T2")
        self.sequences["T1"]["S2"] = [rng.choice((link, ("if", ("initiating", "I1"), link, ("block", []))))]
        if style in ("factors", "mixed"):
            self.sequences["T1"]["S1"] = [("factor", self.fraction())]
        if style == "mixed":
            self.sequences["T1"]["S2"][:0] = [("factor", self.fraction())] * rng.randint(0, 1)
            self.rules["R"] += [("factor", self.fraction())] * rng.randint(0, 1)
        for tree, first in (("T2", 2), ("T1", 0)):
            self.branches[tree] = {}
            for column in (3, 2)[: 2 - first // 2]:
                self.branches[tree][f"B{column}"] = (column, self.branch(tree, column, must_fork=True))
            self.starts[tree] = self.branch(tree, first, must_fork=True)

    # Making it

    def fraction(self):
        drawn = round(self.rng.uniform(0.05, 0.9), 2)
        return 0.5 if self.has_equal_values else drawn

    def expression(self):
        named = ("parameter", self.rng.choice(("p0", "p1")))
        return self.rng.choice((self.fraction(), self.fraction(), named, ("exponential", 1e-4)))

    def formula(self, depth, gates):
        rng = self.rng
        if not depth:
            return ("ref", rng.choice([*gates, *gates, *self.events, *self.members, *self.houses]))
        tag = rng.choice(self.connectives)
        count = {"not": 1, "imply": 2, "atleast": 3}.get(tag, rng.randint(2, 3))
        count = 2 if tag == "xor" and self.for_scram else count
        arguments = []
        while len(arguments) < count:
            argument = self.formula(rng.choice((0, 0, depth - 1)), gates)
            if not self.for_scram and rng.random() < 0.03:
                argument = ("constant", rng.random() < 0.5)
            if argument not in arguments:
                arguments.append(argument)
        bounds = {"atleast": (2,), "cardinality": (rng.randint(0, 1), rng.randint(1, 2))}.get(tag, ())
        return (tag, bounds, arguments)

    def collect(self):
        return ("collect", self.formula(self.rng.choice((0, 0, 1)), list(self.gates)))

    def setting(self):
        rng = self.rng
        direction = (
            rng.choice(("forward", "backward", "both")) if self.style in ("flavours", "mixed") else "forward"
        )
        kind = (
            "house-event"
            if self.for_scram
            else rng.choice(("house-event", "gate", "basic-event", "parameter"))
        )
        if kind == "house-event":
            return ("set", kind, rng.choice(list(self.houses)), direction, rng.random() < 0.6)
        if kind == "basic-event":
            return ("set", kind, rng.choice(("a", "b")), direction, rng.choice((0.25, ("parameter", "p0"))))
        if kind == "parameter":
            return ("set", kind, "p0", direction, rng.choice((0.5, ("half", ("parameter", "p0")))))
        gates = list(self.gates)
        index = rng.randrange(len(gates))
        body = rng.choice((("not", (), [("ref", gates[index])]), self.formula(1, gates[:index])))
        return ("set", kind, gates[index], direction, body)

    def instructions(self, tree, column):
        rng = self.rng
        found = []
        for _ in range(rng.choice((0, 0, 1, 1, 2))):
            if self.style == "split" or not self.sets_houses:
                break
            instruction = self.setting()
            if self.rules and rng.random() < 0.2:
                instruction = ("rule", "R")
            if rng.random() < 0.3:
                tested = ("functional", f"{tree}F{rng.randrange(column + 1)}", rng.choice(("up", "down")))
                condition = rng.choice((("initiating", "I1"), tested))
                instruction = ("if", condition, instruction, ("block", [self.setting()]))
            found.append(instruction)
        return found

    def branch(self, tree, column, must_fork=False):
        rng = self.rng
        before = self.instructions(tree, min(column, COLUMNS - 1))
        if column >= COLUMNS or (not must_fork and rng.random() < 0.35):
            named = [name for name, (first, _) in self.branches[tree].items() if first >= column]
            if named and rng.random() < 0.6:
                return before, ("branch", rng.choice(named))
            return before, ("sequence", rng.choice(list(self.sequences[tree])))
        failure = self.collect()
        openings = {"up": [("collect", ("not", (), [failure[1]]))], "down": [failure]}
        if self.style == "split":
            openings = {state: [("factor", self.expression())] for state in openings}
        elif self.style == "factors":
            for opening in openings.values():
                opening += [("factor", self.expression())] * rng.randint(0, 1)
        elif rng.random() < 0.4:
            # SCRAM leaves out a path that collects nothing at all.
            openings["up"] = [self.collect()] if self.for_scram or rng.random() < 0.5 else []
        if self.style == "mixed" and rng.random() < 0.4:
            for state, opening in openings.items():
                openings[state] = opening[: rng.randint(0, 2)] + [("factor", self.expression())] * (
                    rng.random() < 0.7
                )
        paths = {}
        for state, opening in openings.items():
            instructions, end = self.branch(tree, column + 1)
            paths[state] = opening + instructions, end
        return before, ("fork", f"{tree}F{column}", paths)

    # Writing it

    def name_from(self, path, scope=""):
        if path not in self.private:
            return path.rpartition(".")[2]
        return path.removeprefix(f"{scope}.") if scope else path

    def formula_xml(self, formula, scope=""):
        if formula[0] == "ref":
            path = formula[1]
            tag = "gate" if path in self.gates else "house-event" if path in self.houses else "basic-event"
            return f'<{"event" if len(path) % 3 == 0 else tag} name="{self.name_from(path, scope)}"/>'
        if formula[0] == "constant":
            return f'<constant value="{str(formula[1]).lower()}"/>'
        tag, bounds, arguments = formula
        attributes = "".join(
            f' {name}="{bound}"' for name, bound in zip(("min", "max"), bounds, strict=False)
        )
        return f"<{tag}{attributes}>{''.join(self.formula_xml(each, scope) for each in arguments)}</{tag}>"

    def expression_xml(self, expression):
        match expression:
            case ("parameter", name):
                return f'<parameter name="{name}"/>'
            case ("half", inner):
                return f'<div>{self.expression_xml(inner)}<int value="2"/></div>'
            case ("exponential", rate):
                return f'<exponential><float value="{rate}"/><system-mission-time/></exponential>'
            case ("initiating", name):
                return f'<test-initiating-event name="{name}"/>'
            case ("functional", name, state):
                return f'<test-functional-event name="{name}" state="{state}"/>'
        return f'<float value="{expression!r}"/>'

    def instruction_xml(self, instruction):
        match instruction:
            case ("collect", formula):
                return f"<collect-formula>{self.formula_xml(formula)}</collect-formula>"
            case ("factor", expression):
                return f"<collect-expression>{self.expression_xml(expression)}</collect-expression>"
            case ("set", kind, target, direction, body):
                body = ("constant", body) if kind == "house-event" else body
                inside = (
                    self.formula_xml(body) if kind in ("gate", "house-event") else self.expression_xml(body)
                )
                return f'<set-{kind} name="{self.name_from(target)}" direction="{direction}">{inside}</set-{kind}>'
            case ("if", condition, then, otherwise):
                return f"<if>{self.expression_xml(condition)}{self.list_xml([then, otherwise])}</if>"
            case ("block", instructions):
                return f"<block>{self.list_xml(instructions)}</block>"
            case ("rule", name) if self.inlines:
                return self.instruction_xml(("block", self.rules[name]))
        return f'<{"rule" if instruction[0] == "rule" else "event-tree"} name="{instruction[1]}"/>'

    def list_xml(self, instructions):
        return "".join(map(self.instruction_xml, instructions))

    def branch_xml(self, branch, tree):
        instructions, end = branch
        if end[0] == "branch" and self.inlines:
            return self.list_xml(instructions) + self.branch_xml(self.branches[tree][end[1]][1], tree)
        if end[0] != "fork":
            return f'{self.list_xml(instructions)}<{end[0]} name="{end[1]}"/>'
        paths = "".join(
            f'\n<path state="{state}">{self.branch_xml(each, tree)}</path>' for state, each in end[2].items()
        )
        return f'{self.list_xml(instructions)}<fork functional-event="{end[1]}">{paths}</fork>'

    def scope_xml(self, scope):
        lines = []
        for path, body in (*self.gates.items(), *self.events.items()):
            container, _, name = path.rpartition(".")
            if container == scope:
                tag = "define-gate" if path in self.gates else "define-basic-event"
                inside = self.formula_xml(body, scope) if path in self.gates else self.expression_xml(body)
                role = f' role="{"private" if path in self.private else "public"}"' if scope else ""
                lines.append(f'<{tag} name="{name}"{role}>{inside}</{tag}>')
        for inner in SCOPES:
            container, _, name = inner.rpartition(".")
            if scope and container == scope:
                lines.append(f'<define-component name="{name}">{self.scope_xml(inner)}</define-component>')
        return "\n".join(lines)

    def xml(self):
        lines = ["<opsa-mef>", *(f'<define-initiating-event name="I{n}" event-tree="T1"/>' for n in (1, 2))]
        lines.append(f'<define-rule name="R">{self.list_xml(self.rules["R"])}</define-rule>')
        for tree, start in self.starts.items():
            lines.append(f'<define-event-tree name="{tree}">')
            lines += [f'<define-functional-event name="{tree}F{column}"/>' for column in range(COLUMNS)]
            for name, body in self.sequences[tree].items():
                lines.append(f'<define-sequence name="{name}">{self.list_xml(body)}</define-sequence>')
            for name, (_, branch) in self.branches[tree].items():
                lines.append(f'<define-branch name="{name}">{self.branch_xml(branch, tree)}</define-branch>')
            lines.append(f"<initial-state>{self.branch_xml(start, tree)}</initial-state></define-event-tree>")
        lines += [
            f'<define-fault-tree name="{n}">{self.scope_xml(n)}</define-fault-tree>' for n in ("FT1", "FT2")
        ]
        if self.members:
            members = "".join(f'<basic-event name="{name}"/>' for name in self.members)
            factors = "".join(f"<factor>{self.expression_xml(each)}</factor>" for each in self.ccf_factors)
            lines.append(
                f'<define-CCF-group name="group" model="{self.ccf_model}"><members>{members}</members>'
                f"<distribution>{self.expression_xml(self.ccf_total)}</distribution>"
                f"<factors>{factors}</factors></define-CCF-group>"
            )
        lines += ["<model-data>", self.scope_xml("")]
        for name, truth in self.houses.items():
            value = "" if truth is None else self.formula_xml(("constant", truth))
            lines.append(f'<define-house-event name="{name}">{value}</define-house-event>')
        for name, expression in self.parameters.items():
            lines.append(
                f'<define-parameter name="{name}">{self.expression_xml(expression)}</define-parameter>'
            )
        return "\n".join([*lines, "</model-data></opsa-mef>"])

    # Solving it

    def paths(self, initiating, tree, branch, states):
        """Every path from here: what it runs, and its last sequence."""
        instructions, end = branch
        done = self.run(instructions, initiating, states)
        if end[0] == "fork":
            rests = [
                ([("path", state), *rest], sequence)
                for state, each in end[2].items()
                for rest, sequence in self.paths(initiating, tree, each, {**states, end[1]: state})
            ]
        elif end[0] == "branch":
            rests = self.paths(initiating, tree, self.branches[tree][end[1]][1], states)
        else:
            last = self.run(self.sequences[tree][end[1]], initiating, states)
            is_linked = last and last[-1][0] == "link"
            rests = self.paths(initiating, "T2", self.starts["T2"], {}) if is_linked else []
            rests = [(last + rest, sequence) for rest, sequence in rests] or [([("end",), *last], end[1])]
        return [(done + rest, sequence) for rest, sequence in rests]

    def run(self, instructions, initiating, states):
        done = []
        for instruction in instructions:
            if instruction[0] == "if":
                test = instruction[1]
                holds = test[1] == initiating if test[0] == "initiating" else states.get(test[1]) == test[2]
                done += self.run([instruction[2 if holds else 3]], initiating, states)
            elif instruction[0] in ("block", "rule"):
                body = instruction[1] if instruction[0] == "block" else self.rules[instruction[1]]
                done += self.run(body, initiating, states)
            else:
                done.append(instruction)
        return done

    def number(self, expression, sets, within=None):
        """`sets` are the (target, body) pairs in force. `within` is the index of the one being read."""
        match expression:
            case ("parameter", name):
                index = latest(sets, name, within)
                return self.number(self.parameters[name] if index is None else sets[index][1], sets, index)
            case ("half", inner):
                return self.number(inner, sets, within) / 2
            case ("exponential", rate):
                return 1 - math.exp(-rate * self.mission_time)
        return expression

    def ccf_share(self, level):
        size, factors = len(self.members), self.ccf_factors
        if self.ccf_model == "beta-factor":
            return {1: 1 - factors[0], size: factors[0]}.get(level, 0)
        if self.ccf_model == "phi-factor":
            return factors[level - 1]
        ways = math.comb(size - 1, level - 1)
        if self.ccf_model == "MGL":
            letters = [1, *factors, 0]
            return math.prod(letters[:level]) * (1 - letters[level]) / ways
        return level * factors[level - 1] / sum(k * alpha for k, alpha in enumerate(factors, 1)) / ways

    def expand(self, formula, sets, within=None):
        """The formula over ("event", identity, probability) leaves."""
        if formula[0] == "constant":
            return formula
        if formula[0] != "ref":
            return (*formula[:2], [self.expand(each, sets, within) for each in formula[2]])
        path = formula[1]
        index = latest(sets, path, within)
        if path in self.gates:
            return self.expand(self.gates[path] if index is None else sets[index][1], sets, index)
        if path in self.houses:
            return ("constant", bool(self.houses[path] if index is None else sets[index][1]))
        if path in self.events:
            return ("event", path, self.number(self.events[path] if index is None else sets[index][1], sets))
        total = self.number(self.ccf_total, sets)
        groups = [g for size in (1, 2, 3) for g in itertools.combinations(self.members, size) if path in g]
        return ("or", (), [("event", group, total * self.ccf_share(len(group))) for group in groups])

    def collected(self, done):
        """A path's states, formula and factor, and how many forks lie before its last factor that counts at one."""
        states, formulae, factor, last_factor = [], [], 1.0, -1
        for position, instruction in enumerate(done):
            sets = [
                (other[2], other[4])
                for index, other in enumerate(done)
                if other[0] == "set" and other[3] != ("backward" if index < position else "forward")
            ]
            if instruction[0] == "collect":
                formulae.append(self.expand(instruction[1], sets))
            elif instruction[0] == "factor":
                factor *= self.number(instruction[1], sets)
                last_factor = last_factor if ("end",) in done[:position] else len(states)
            elif instruction[0] == "path":
                states.append(instruction[1])
        return Path(states, ("and", (), formulae), factor, last_factor)

    def expected(self):
        """By (name, initiating event), for every gate and every sequence that is reached. NaN if too large."""
        found = {
            (self.name_from(path), None): probability(self.expand(("ref", path), [])) for path in self.gates
        }
        for initiating in ("I1", "I2"):
            ends = {}
            for done, sequence in self.paths(initiating, "T1", self.starts["T1"], {}):
                ends.setdefault(sequence, []).append(self.collected(done))
            for sequence, paths in ends.items():
                found[sequence, initiating] = added_up(paths)
        return found


def added_up(paths, depth=0):
    """The paths share their first `depth` states."""
    if len(paths) > 1 and any(path.last_factor > depth for path in paths):
        states = {path.states[depth] for path in paths}
        return sum(
            added_up([path for path in paths if path.states[depth] == each], depth + 1) for each in states
        )
    # Backward flavours can give ORed paths different values of an earlier factor. Then the largest counts.
    factors = sorted({0, *(path.factor for path in paths)})
    return sum(
        (upper - lower) * probability(("or", (), [path.formula for path in paths if path.factor >= upper]))
        for lower, upper in itertools.pairwise(factors)
    )


def latest(sets, target, within):
    """The index of the set that counts for a target. One that names its own target means the one before."""
    end = within if within is not None and sets[within][0] == target else len(sets)
    return max((index for index in range(end) if sets[index][0] == target), default=None)


def leaves(formula):
    if formula[0] == "event":
        yield formula
    elif formula[0] != "constant":
        for argument in formula[2]:
            yield from leaves(argument)


def probability(formula):
    """Each event draws one number from [0, 1], and occurs wherever its probability exceeds that."""
    thresholds = {}
    for _, event, chance in leaves(formula):
        thresholds.setdefault(event, {0, 1}).add(chance)
    if math.prod(len(cuts) - 1 for cuts in thresholds.values()) > MAX_WORLDS:
        return math.nan
    weights, tables = [1.0], {}
    for event, cuts in thresholds.items():
        count, intervals = len(weights), list(itertools.pairwise(sorted(cuts)))
        tables = {
            key: sum(table << count * n for n in range(len(intervals))) for key, table in tables.items()
        }
        tables.update({(event, cut): (1 << count * n) - 1 for n, cut in enumerate(sorted(cuts))})
        weights = [weight * (high - low) for low, high in intervals for weight in weights]
    table = truth_table(formula, tables, (1 << len(weights)) - 1)
    return math.fsum(weight for weight, bit in zip(weights, f"{table:b}"[::-1], strict=False) if bit == "1")


def truth_table(formula, tables, everywhere):
    if formula[0] == "event":
        return tables[formula[1:]]
    if formula[0] == "constant":
        return everywhere if formula[1] else 0
    tag, bounds, arguments = formula
    parts = [truth_table(argument, tables, everywhere) for argument in arguments]
    if tag == "imply":
        return everywhere ^ parts[0] | parts[1]
    exactly = [everywhere]
    for part in parts:
        exactly = [
            same & ~part | fewer & part for same, fewer in zip([*exactly, 0], [0, *exactly], strict=True)
        ]
    size = len(parts)
    counts = {
        "and": [size],
        "or": range(1, size + 1),
        "not": [0],
        "nor": [0],
        "nand": range(size),
        "xor": range(1, size + 1, 2),
        "iff": range(size, -1, -2),
    }.get(tag)
    return sum(exactly[count] for count in counts or range(bounds[0], (*bounds, size)[1] + 1))
