"""A stage imports only the stages before it."""

import ast
from pathlib import Path

import actinorm

PACKAGE = Path(actinorm.__file__).parent
FLOW = [
    *("errors", "limits", "progress", "compute", "runs", "clock", "wearer", "typed_json"),
    *("recording", "tap", "io", "learning", "counts", "scoring", "motion", "measures", "devices"),
    *("norms", "cohort", "report", "cli", "__main__", "__init__"),
]
# A result draws itself, and a recording may carry a device's model. Each of these waits inside a
# function or is for type checking, so loading a stage never loads a later one.
DEFERRED = {
    ("cohort/run.py", "report"),
    ("devices/assessment.py", "report"),
    ("motion/recognition/evaluation.py", "report"),
    ("norms/comparison.py", "report"),
    ("counts/__init__.py", "devices"),
    ("io/__init__.py", "devices"),
    ("io/options.py", "devices"),
    ("io/overrides.py", "devices"),
    ("recording.py", "devices"),
}


def imported_stages(node):
    if isinstance(node, ast.ImportFrom):
        names = [f"{node.module}.{alias.name}" for alias in node.names]
    else:
        names = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
    return {name.split(".")[1] for name in names if name.startswith("actinorm.")} & set(FLOW)


def test_no_import_runs_against_the_flow():
    against = set()
    for path in PACKAGE.rglob("*.py"):
        name = path.relative_to(PACKAGE)
        later = FLOW[FLOW.index(name.parts[0].removesuffix(".py")) + 1 :]
        module = ast.parse(path.read_text(encoding="utf-8"))
        for node in ast.walk(module):
            for stage in imported_stages(node).intersection(later):
                against.add((name.as_posix(), stage, node in module.body))
    assert against == {(name, stage, False) for name, stage in DEFERRED}
