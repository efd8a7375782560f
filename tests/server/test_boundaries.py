"""What each part of the server keeps to itself. `lint-imports` holds the rest."""

import ast
import re
from pathlib import Path

import mef_lsp.server

SERVER = Path(mef_lsp.server.__file__).parent
JSON_KEY = re.compile(r'"\w+":')


def files_with(matches):
    return {
        path.relative_to(SERVER).as_posix()
        for path in SERVER.rglob("*.py")
        if any(map(matches, ast.walk(ast.parse(path.read_text("utf-8")))))
    }


def folders_with(matches):
    return {name.partition("/")[0] for name in files_with(matches)}


def test_only_rpc_uses_private_members_of_other_objects():
    def is_private(node):
        is_foreign = isinstance(node, ast.Attribute) and ast.unparse(node.value) != "self"
        return is_foreign and re.match(
            r"_(?!_|(replace|asdict|fields|make)$)", node.attr
        )  # those of a named tuple

    assert folders_with(is_private) == {"rpc"}


def test_only_lsp_builds_what_is_sent():
    def is_shape(node):
        match node:
            case ast.Call(func=ast.Attribute(value=ast.Name(id="types"))):
                return True
            case ast.Constant(value=str(text)):
                return JSON_KEY.search(text)
            case ast.Return(value=ast.Dict(keys=[ast.Constant(value=str()), *_])):
                return True

    assert folders_with(is_shape) == {"lsp", "rpc"}


def test_only_the_converter_converts_positions():
    def converts(node):
        return isinstance(node, ast.Call) and re.search(
            r"lines\.(position|offset|ranges)$|^Positions$", ast.unparse(node.func)
        )

    assert files_with(converts) == {"lsp/convert.py"}


def test_only_the_snapshot_answers_content_modified():
    assert files_with(lambda node: getattr(node, "attr", "") == "ContentModified") == {"snapshot.py"}
