"""Event trees in shorthand, and plain views of their walks and hovers."""

from itertools import islice

from mef_lsp.analysis.infix import formula_text
from mef_lsp.analysis.walk import walks_of
from mef_lsp.analysis.walk.paths import flavoured, node_of
from mef_lsp.analysis.walk.wording import alternatives, path_formula, setting_text
from mef_lsp.features.hover.dispatch import hover


def collect(gate):
    return (
        f"(collect-formula (not (gate:{gate[1:]})))" if gate[0] == "~" else f"(collect-formula (gate:{gate}))"
    )


def fork(event, success, failure, gate=None):
    gate = gate or event
    return f"(fork:{event} (path:success {collect('~' + gate)} {success}) (path:failure {collect(gate)} {failure}))"


SYSTEMS = """
    (tree:Systems (G:F (or @A (house-event:h1))) (G:G (and @A @B)) (G:H (or @B @C)) (def-house-event:h1)
      (B:A 0.1) (B:B 0.2) (B:C $lambda1) (P:lambda1 0.3) (P:lambda2 0.4))"""

WORKED_EXAMPLE = f"""
    (IE:I event-tree=Tree)
    (ET:Tree (FE:F) (FE:G) (FE:H) (def-sequence:S1) (def-sequence:S2) (def-sequence:S5) (def-sequence:S6)
      (def-branch:Last {fork("H", "(seq:S1)", "(seq:S2)")})
      (start {
    fork(
        "F",
        "(branch:Last)",
        fork("G", "(branch:Last)", f"(fork:H (path:bypass (seq:S5)) (path:failure {collect('H')} (seq:S6)))"),
    )
})) {SYSTEMS}"""


def ladder(rungs, on_failure=lambda rung: "", in_sequence="", extra=""):
    """2^rungs paths to the sequence End."""
    events = " ".join(f"(FE:F{rung})" for rung in range(rungs))
    onward = [*(f"(branch:B{rung})" for rung in range(1, rungs)), "(seq:End)"]
    branches = " ".join(
        f"(def-branch:B{rung} {fork(f'F{rung}', step, on_failure(rung) + step, 'G')})"
        for rung, step in enumerate(onward)
    )
    return f"""(IE:I event-tree=Ladder) {SYSTEMS} {extra}
        (ET:Ladder {events} (def-sequence:End {in_sequence}) {branches} (start (branch:B0)))"""


def listed(model, most=50):
    """(count, first paths) by (initiating event, final sequence); the sequence is None where paths break off."""
    walks = walks_of(model)
    found = {}
    for start in walks.starts:
        routing = walks.routing(start)
        for end, vertices in [*routing.ends.items(), (None, routing.broken_ends)]:
            if vertices:
                paths = list(walks.paths(start, islice(routing.routes(vertices), most)))
                found[start.initiator and start.initiator.name, end and end.name] = (
                    routing.paths_into(vertices),
                    paths,
                )
    return found


def formulae(model):
    return {
        key: " ∨ ".join(alternatives([path_formula(path) for path in paths], total))
        for key, (total, paths) in listed(model).items()
    }


def flavours(path):
    return [
        (formula_text(node_of(item)), [setting_text(each) for each in settings])
        for item, settings in flavoured(path.actions)
    ]


def hover_at(fixture, marked, *, name=None, numbers=lambda model, target: None, markdown=True):
    """The hover's text at the `|` of a piece of a file."""
    document = fixture.document(name)
    offset = document.text.index(marked.replace("|", "")) + marked.index("|")
    models = [
        (model, fixture.workspace.settings_of(model), fixture.reporter.reported(model))
        for model in fixture.models(name)
    ]
    found = hover(models, document, offset, numbers, markdown=markdown)
    return found and found.text
