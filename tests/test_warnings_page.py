"""The manual's page of warnings quotes the source, and leaves no warning out."""

import ast
import re

from support.checkout import ROOT, SOURCES
from surefoot.core.check.verdict import PROBLEMS

GAP = "…"
DISTINCTIVE = 20  # characters
TREES = {
    path.relative_to(ROOT).as_posix(): ast.parse(path.read_text(encoding="utf-8"))
    for path in SOURCES
    if path.parent.name != "commands"
}
# Sentences here are labels, tooltips, help for a tool, or parts of refusals.
WITHOUT_WARNINGS = (
    "panels/", "addon/props/", "operators/directing/placing.py", "operators/directing/driving.py",
    "core/course/leaping.py", "core/steps/foot_search.py",
)  # fmt: skip


def quotations():
    """Each cell of the first column, as the fragments between its gaps."""
    page = (ROOT / "docs/warnings.md").read_text(encoding="utf-8")
    cells = set(re.findall(r"^\| (.*?) \|", page, re.MULTILINE)) - {"It says", "---"}
    return [[part.strip() for part in cell.split(GAP)] for cell in sorted(cells)]


def strings(node, skip=lambda node: False):
    """With a gap for each value of an f-string, and without docstrings."""
    if skip(node) or (isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)):
        return
    if isinstance(node, ast.Constant) and isinstance(node.value, str):
        yield node.value
    elif isinstance(node, ast.JoinedStr):
        yield "".join(x.value if isinstance(x, ast.Constant) else GAP for x in node.values)
    else:
        for child in ast.iter_child_nodes(node):
            yield from strings(child, skip)


def sentences(tree):
    """All but those of refusals, which are raised, or have a name that a `raise` uses."""
    raises = [node for node in ast.walk(tree) if isinstance(node, ast.Raise)]
    names = {x.id for each in raises for x in ast.walk(each) if type(x) is ast.Name}

    def is_refusal(node):
        match node:
            case ast.Assign(targets=[ast.Name(id=name)]) | ast.FunctionDef(name=name):
                return name in names
            case ast.Call(func=ast.Attribute(attr="index")):  # Skeleton.index raises its remedy
                return True
        return isinstance(node, ast.Raise)

    return [each for each in strings(tree, is_refusal) if re.search(r"\.( ?…)?$", each)]


def test_every_quotation_is_in_the_source():
    source = "\n".join(each for tree in TREES.values() for each in strings(tree))
    assert not [part for parts in quotations() for part in parts if part not in source]


def test_every_warning_is_quoted():
    """A warning is a string that ends in a full stop, and is no refusal."""
    quoted = quotations()
    missing = [
        f"{path}: {sentence}"
        for path, tree in TREES.items()
        if not path.startswith(WITHOUT_WARNINGS)
        for sentence in sentences(tree)
        if max(map(len, sentence.split(GAP))) > DISTINCTIVE
        and all(sum(len(x) for x in parts if x in sentence) < DISTINCTIVE for parts in quoted)
    ]
    assert not missing, "\n".join(missing)


def test_every_problem_of_the_check_is_quoted():
    quoted = {part for parts in quotations() for part in parts}
    for problem in PROBLEMS.values():
        assert quoted & {each.strip("° ") for each in re.split(r"\{.*?\}", problem)} - {""}, problem
