"""Rewrites a script so that its reads, writes and calls pass through a `Recorder`. Lines stay as they are."""

import ast
from typing import Any

from ...worker.messages import Message
from .syntax import walk

RECORDER = "__recorder__"
LOAD = ast.Load()
PLACE = ("lineno", "col_offset", "end_lineno", "end_col_offset")


def instrument(module: ast.Module, statements: dict[ast.stmt, Message]) -> ast.Module:
    """Each of `statements` reports its place in that table, and its lines, when it runs."""
    rows = enumerate(statements.items())
    places = {statement: (place, row["line"], row["endLine"]) for place, (statement, row) in rows}
    rewritten: ast.Module = _Rewriter(places).visit(module)
    return rewritten


def _hook(name: str, like: Any, *arguments: Any) -> ast.expr:
    at = {field: getattr(like, field) for field in PLACE}
    function = ast.Attribute(ast.Name(RECORDER, LOAD, **at), name, LOAD, **at)
    given = [value if isinstance(value, ast.expr) else ast.Constant(value, **at) for value in arguments]
    return ast.Call(function, given, [], **at)


class _Rewriter(ast.NodeTransformer):
    def __init__(self, places: dict[ast.stmt, tuple[int, int, int]]) -> None:
        self._places = places

    def visit(self, node: ast.AST) -> Any:
        if isinstance(node, (ast.Name, ast.Constant, ast.expr_context)):
            return node
        # A pattern allows no call, and nothing may come before an import from the future.
        if isinstance(node, ast.pattern) or getattr(node, "module", None) == "__future__":
            return node
        rewritten = super().visit(node)
        if not isinstance(node, ast.stmt) or node not in self._places:
            return rewritten
        parts = [ast.Expr(_hook("ran", node, *self._places[node])), rewritten]
        if isinstance(node, ast.AugAssign) and isinstance(node.target, ast.Name):
            parts.append(
                ast.Expr(
                    _hook("changed_in_place", node, ast.copy_location(ast.Name(node.target.id, LOAD), node))
                )
            )
        return [ast.copy_location(part, node) for part in parts]

    def visit_Attribute(self, node: ast.Attribute) -> ast.expr:
        return self._attribute(node, is_read=True)

    def visit_Subscript(self, node: ast.Subscript) -> ast.expr:
        if isinstance(node.ctx, ast.Store):
            node.value, node.slice = self._target(node.value), self.visit(node.slice)
            return node
        parts = () if isinstance(node.slice, ast.Constant) else walk(node.slice)
        has_slice = any(isinstance(part, (ast.Slice, ast.Starred)) for part in parts)
        node.value, node.slice = self.visit(node.value), self.visit(node.slice)
        if isinstance(node.ctx, ast.Load) and not has_slice:
            return _hook("item", node, node.value, node.slice)
        node.value = _hook("used", node, node.value) if isinstance(node.ctx, ast.Del) else node.value
        return node

    def visit_Call(self, node: ast.Call) -> ast.expr:
        # Printing a value does not count as using it.
        if isinstance(node.func, ast.Name) and node.func.id == "print":
            if any(
                isinstance(part, ast.Call) and isinstance(part.func, ast.Attribute) for part in walk(node)
            ):
                node.func = _hook("untraced", node.func, node.func)
            return node
        self.generic_visit(node)
        node.func = _hook("callee", node.func, node.func)
        return node

    def _attribute(self, node: ast.Attribute, is_read: bool) -> ast.expr:
        if isinstance(node.ctx, ast.Store):
            node.value = self._target(node.value)
            return node
        inner = node.value
        # `mesh.materials.append(new)` does not take the materials that are there.
        is_method = isinstance(inner, ast.Attribute) and inner.attr == "materials"
        node.value = self._passed_through(inner) if is_method else self.visit(inner)
        # The compiler renames private attributes, but not strings.
        if isinstance(node.ctx, ast.Del) or node.attr.startswith("__"):
            node.value = _hook("used", node, node.value)
            return node
        return _hook("get", node, node.value, node.attr, is_read)

    def _target(self, owner: ast.expr) -> ast.expr:
        return _hook("target", owner, self._passed_through(owner))

    def _passed_through(self, node: ast.expr) -> ast.expr:
        """`item.location.x = 1` fetches the location without reading it."""
        return self._attribute(node, is_read=False) if isinstance(node, ast.Attribute) else self.visit(node)
