"""A stage imports only the stages before it: at the top, inside a function, or for its types."""

import ast
from pathlib import Path

import actinorm

PACKAGE = Path(actinorm.__file__).parent
FLOW = [
    *("arrays", "errors", "keywords", "limits", "progress", "kernels", "threads", "runs", "clock"),
    *("wearer", "typed_json", "recording", "results", "tap"),
    *("io", "learning", "counts", "scoring", "motion.sampling", "motion.steps", "measures"),
    *("devices", "reading", "motion", "norms", "cohort", "report", "api", "cli", "__main__"),
]


def place(module):
    """That of the longest stage which the dotted name begins with."""
    stages = [stage for stage in FLOW if f"{module}.".startswith(f"{stage}.")]
    return FLOW.index(max(stages, key=len))


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            assert node.level == 0
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


def test_no_import_runs_against_the_flow():
    against = []
    for path in set(PACKAGE.rglob("*.py")) - {PACKAGE / "__init__.py"}:
        module = ".".join(path.relative_to(PACKAGE).with_suffix("").parts)
        for name in imports(path):
            package, _, inner = name.partition(".")
            if package != "actinorm" or inner == "__version__":
                continue
            # The package itself leads to every stage.
            if place(inner or "api") > place(module):
                against.append(f"{module} imports {name}")
    assert against == []
