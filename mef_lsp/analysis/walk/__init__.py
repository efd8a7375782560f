"""The event-tree walk. Start at `walks.py`."""

from mef_lsp.analysis.walk.actions import Action, Collect, Factor, Flavour, Gap, Link, Undecided
from mef_lsp.analysis.walk.graph import Graph, Vertex
from mef_lsp.analysis.walk.interpreter import answer
from mef_lsp.analysis.walk.starts import Start
from mef_lsp.analysis.walk.walks import Walks, walks_of

__all__ = [
    "Action",
    "Collect",
    "Factor",
    "Flavour",
    "Gap",
    "Graph",
    "Link",
    "Start",
    "Undecided",
    "Vertex",
    "Walks",
    "answer",
    "walks_of",
]
