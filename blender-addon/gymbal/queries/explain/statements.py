"""A script as a table of statements, from which the bridge finds edits and follows their values."""

import ast
import functools
from collections.abc import Iterator
from typing import Any

from ...worker.messages import Message
from .dead_stores import find_dead_stores
from .syntax import children_of

FUNCTIONS = (ast.FunctionDef, ast.AsyncFunctionDef)
KINDS: dict[type, str] = {
    **dict.fromkeys(FUNCTIONS, "function"),
    **dict.fromkeys((ast.Assign, ast.AnnAssign), "assignment"),
    ast.Return: "return",
    ast.If: "if",
}
WORD_FIELDS = ("id", "attr", "arg", "name", "module")
BODIES = (ast.stmt, ast.excepthandler, ast.match_case)
MUTATORS = (ast.Expr, ast.Attribute, ast.Subscript)
# Its text, its line, and the line that discards its value or 0.
Token = tuple[str, int, int]


def list_statements(module: ast.Module) -> dict[ast.stmt, Message]:
    """In the order of the text. A compound statement stands for its header. Docstrings are left out."""
    table: dict[ast.stmt, Message] = {}
    dead = find_dead_stores(module)

    def visit(node: ast.AST, parent: int | None) -> None:
        for child in children_of(node):
            if isinstance(child, ast.stmt) and not _is_docstring(child):
                table[child] = {**_describe(child, dead), "parent": parent}
                visit(child, len(table) - 1)
            elif not isinstance(child, ast.expr):
                visit(child, parent)

    visit(module, None)
    return table


def _is_docstring(statement: ast.stmt) -> bool:
    return isinstance(statement, ast.Expr) and isinstance(statement.value, ast.Constant)


def _describe(statement: ast.stmt, dead: dict[ast.AST, int]) -> Message:
    parts: list[tuple[Any, Token]] = []
    _add_parts(statement, statement.lineno, 0, dead, parts)
    nodes, tokens = zip(*parts, strict=True)
    names = [node for node in nodes if isinstance(node, ast.Name)]
    sets = [name.id for name in names if isinstance(name.ctx, ast.Store)]
    if isinstance(statement, (*FUNCTIONS, ast.ClassDef)):
        sets = [statement.name]
    ends = [getattr(node, "end_lineno", None) or 0 for node in nodes[1:]]
    return {
        "kind": KINDS.get(type(statement), "other"),
        "line": min([line for _, line, _ in tokens]),
        "endLine": max([statement.lineno, *ends]),
        "tokens": tokens,
        "sets": sets,
        "mutates": [name for node in nodes if isinstance(node, MUTATORS) and (name := _mutated(node))],
        "parameters": [node.arg for node in nodes if isinstance(node, ast.arg)],
        "uses": [[name.id, name.lineno] for name in names if _is_read(name, statement)],
        "inputs": [name.id for name in _inputs(statement)],
    }


def _add_parts(
    node: ast.AST, line: int, killer: int, dead: dict[ast.AST, int], parts: list[tuple[Any, Token]]
) -> None:
    """Each node of a statement outside its body."""
    line, killer = getattr(node, "lineno", line), dead.get(node, killer)
    literal = _literal(node) if isinstance(node, (ast.Constant, ast.UnaryOp)) else None
    parts.append((node, (literal or _word(node), line, killer)))
    if literal:
        return
    children = children_of(node)
    if isinstance(node, ast.Dict):
        children = [part for entry in zip(node.keys, node.values, strict=True) for part in entry if part]
    for child in children:
        if not isinstance(child, BODIES):
            _add_parts(child, line, killer, dead, parts)


def _literal(node: ast.AST) -> str | None:
    """`#` and a number, so that 1, 1.0 and True are equal, or `"` and a string."""
    sign = 1
    if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub):
        node, sign = node.operand, -1
    if not isinstance(node, ast.Constant):
        return None
    if isinstance(node.value, (int, float)) and abs(node.value) < 1e300:
        return f"#{float(sign * node.value)!r}"
    return f'"{node.value!s:.200}'


def _word(node: Any) -> str:
    field, kind = _word_of_kind(node.__class__)
    word = field and getattr(node, field)
    return word if isinstance(word, str) else kind


@functools.cache
def _word_of_kind(kind: Any) -> tuple[str | None, str]:
    """The field that holds a node's word, and what stands for a node without one."""
    field = next((field for field in WORD_FIELDS if field in kind._fields), None)
    return field, "<Tuple" if kind is ast.List else f"<{kind.__name__}"


def _is_read(name: ast.Name, statement: ast.stmt) -> bool:
    return isinstance(name.ctx, ast.Load) or isinstance(statement, ast.AugAssign)


def _mutated(node: ast.AST) -> str | None:
    """The variable in `table["a"] = 1`, `self.a = 1` or `table.append(1)`."""
    if isinstance(node, ast.Expr) and isinstance(node.value, ast.Call):
        node = node.value.func
        if not isinstance(node, ast.Attribute):
            return None
    elif not (isinstance(node, (ast.Attribute, ast.Subscript)) and isinstance(node.ctx, ast.Store)):
        return None
    while isinstance(node, (ast.Attribute, ast.Subscript)):
        node = node.value
    return node.id if isinstance(node, ast.Name) else None


def _inputs(statement: ast.stmt) -> Iterator[ast.Name]:
    """The variables that supply a statement's values, as opposed to those that select its target."""
    waiting = [getattr(statement, "value", None) or getattr(statement, "iter", None)]
    while waiting:
        node = waiting.pop()
        if isinstance(node, ast.Name):
            yield node
        elif isinstance(node, ast.Call) and (node.args or node.keywords):
            receiver = getattr(node.func, "value", None)
            waiting += [
                *node.args,
                *node.keywords,
                receiver if isinstance(receiver, (ast.BinOp, ast.Call)) else None,
            ]
        elif node is not None:
            waiting += children_of(node)
