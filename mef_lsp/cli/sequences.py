"""`mef-lsp sequences`."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Iterator
from itertools import islice

from mef_lsp.analysis.infix import formula_text
from mef_lsp.analysis.labels import Labels
from mef_lsp.analysis.walk import Link, Start, Vertex, Walks, walks_of
from mef_lsp.analysis.walk.consequences import collected_by, expand
from mef_lsp.analysis.walk.paths import Path, collected_in, node_of
from mef_lsp.analysis.walk.wording import alternatives, doubts, path_formula, setting_text
from mef_lsp.cli import sequences_output
from mef_lsp.cli.inputs import add_path_arguments, open_inputs
from mef_lsp.cli.model_errors import reports_errors
from mef_lsp.cli.sequences_output import PathListing, SequenceListing
from mef_lsp.cli.status import CLEAN, MODEL_ERRORS
from mef_lsp.model.symbols import Definition

# By default a sequence lists all its paths if it has no more than the first of these, and else the second.
ALL_PATHS_UP_TO = 1000
FIRST_FEW = 20
UNFINISHED = "⟨unfinished⟩"


def _count(text: str) -> int:
    if not (text.isascii() and text.isdigit() and len(text) < 10):
        raise argparse.ArgumentTypeError(f"'{text}' is not a whole number from 0 to 999999999")
    return int(text)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_path_arguments(parser)
    parser.add_argument("--format", choices=("text", "json", "csv"), default="text")
    parser.add_argument(
        "--max-paths",
        type=_count,
        metavar="N",
        help=f"list at most N paths of each sequence (default: all if there are at most {ALL_PATHS_UP_TO}, "
        f"else the first {FIRST_FEW})",
    )
    parser.add_argument(
        "--bom", action="store_true", help="start CSV with a byte order mark, by which Excel knows UTF-8"
    )


def run(arguments: argparse.Namespace) -> int:
    sys.set_int_max_str_digits(0)  # path counts are exact, however long
    inputs = open_inputs(arguments)
    listings: list[SequenceListing] = []
    status = CLEAN
    for plan in inputs.plans:
        inputs.workspace.keep_only([plan])
        model = inputs.workspace.model(plan)
        if reports_errors(inputs, plan):
            status = MODEL_ERRORS
        walks = walks_of(model, inputs.workspace.settings_of(model))
        for start in walks.starts:
            listings += _listings(walks, start, inputs.display(plan.origin), arguments.max_paths)
    if arguments.format == "csv":
        sys.stdout.write("\ufeff" * arguments.bom + sequences_output.as_csv(listings))
    elif arguments.format == "json":
        print(sequences_output.as_json(listings))
    else:
        print(sequences_output.as_text(listings))
    return status


def _listings(walks: Walks, start: Start, origin: str, most: int | None) -> Iterator[SequenceListing]:
    routing = walks.routing(start)
    ends: list[tuple[Definition | None, list[Vertex]]] = [
        (result.sequence, routing.ends[result.sequence]) for result in walks.arrivals_from(start)
    ]
    ends += [(None, routing.broken_ends)] if routing.broken_ends else []
    items = [(each.name, expand(walks, each, FIRST_FEW)) for each in collected_by(walks, start.initiator)]
    for sequence, vertices in ends:
        total = routing.paths_into(vertices)
        listed = most if most is not None else total if total <= ALL_PATHS_UP_TO else FIRST_FEW
        paths = list(walks.paths(start, islice(routing.routes(vertices), listed)))
        formulae = [path_formula(path) for path in paths]
        rows = [
            _path_listing(walks, path, formula.text) for path, formula in zip(paths, formulae, strict=True)
        ]
        gaps = [gap for row in rows for gap in row.gaps] + [gap for _, item in items for gap in item.gaps]
        if sequence is not None:
            gaps += [f"paths may be missing: {gap.reason}" for gap in routing.cuts]
        # A tree may borrow a sequence of another without a link.
        owner = sequence.scope.definition if sequence else None
        yield SequenceListing(
            model=origin,
            initiating_event=start.initiator.name if start.initiator else None,
            start_tree=start.tree.name,
            tree=(owner if owner and owner in routing.trees else start.tree).name,
            sequence=sequence.name if sequence else UNFINISHED,
            label=sequence.label if sequence else "",
            operands=alternatives(formulae, total),
            path_count=total,
            paths=rows,
            consequences={
                name: " ∨ ".join(alternatives([path_formula(path) for path in item.paths], item.total))
                for name, item in items
            },
            gaps=list(dict.fromkeys(gaps)),
            labels=walks.model.derived(Labels).named_in(collected_in(paths)),
        )


def _path_listing(walks: Walks, path: Path, formula: str) -> PathListing:
    actions = path.actions
    flavours = [
        (formula_text(node_of(item)), [setting_text(each) for each in settings])
        for item, settings in walks.dependence.flavoured(actions)
        if settings
    ]
    idle = [setting_text(each) for each in walks.dependence.idle(actions)]
    links = [action.tree.name for action in actions if isinstance(action, Link)]
    forks = (place for place, _ in path.steps if place and place.definition is None)
    labels = [event.label if (event := place.functional_event) else "" for place in forks]
    return PathListing(path.states, labels, formula, flavours, idle, links, doubts(walks.model, actions))
