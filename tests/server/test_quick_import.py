import subprocess
import sys

DESCRIBE = """
import attrs
from lsprotocol import converters, types

place = types.Range(types.Position(1, 2), types.Position(3, 4))
print(place, converters.get_converter().unstructure(types.TextEdit(place, "x")))
for name, cls in types.ALL_TYPES_MAP.items():
    if isinstance(cls, type) and attrs.has(cls):
        print(name, [(field.name, field.type, field.default) for field in attrs.fields(cls)])
"""
QUICKLY = "from mef_lsp.server.rpc.quick_import import import_lsprotocol; import_lsprotocol()"


def test_classes_finished_late_equal_those_of_a_plain_import():
    plain, quick = (
        subprocess.check_output([sys.executable, "-c", prelude + DESCRIBE], text=True)
        for prelude in ("", QUICKLY)
    )
    assert plain.count("\n") > 500
    assert quick == plain
