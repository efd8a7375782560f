"""Whether SCRAM loads a model, by SCRAM itself and by the scram profile."""

import subprocess


def scram_loads(scram, *files):
    return (
        subprocess.run([scram, "--validate", "--mocus", *files], capture_output=True, timeout=120).returncode
        == 0
    )


def errors(fixture):
    found = [(each.code, each.message) for each in fixture.findings() if each.severity == "error"]
    assert "internal-error" not in dict(found), found
    return found
