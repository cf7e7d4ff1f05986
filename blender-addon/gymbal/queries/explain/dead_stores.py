"""Finds values that a script discards before they reach the scene: `power = 5` followed by `power = 3`."""

import ast
from collections.abc import Iterator

from .syntax import walk

SCOPES = (ast.FunctionDef, ast.AsyncFunctionDef, ast.Lambda, ast.ClassDef)
OF_INTEREST = (ast.Module, ast.stmt, ast.excepthandler, ast.match_case, ast.Lambda, ast.Dict)


def find_dead_stores(module: ast.Module) -> dict[ast.AST, int]:
    """For each such expression, the line that sets its variable, or its key in a dict, again."""
    nodes = [node for node in walk(module) if isinstance(node, OF_INTEREST)]
    in_functions = {
        name for node in nodes if isinstance(node, SCOPES) for name in _reads(node) - _own_variables(node)
    }
    own_functions = {getattr(node, "name", "") for node in nodes if isinstance(node, SCOPES)}
    dead: dict[ast.AST, int] = {}
    for node in nodes:
        if isinstance(node, ast.Dict):
            dead.update(_repeated_keys(node))
        for block in (getattr(node, "body", None), getattr(node, "orelse", None)):
            if isinstance(block, list):
                dead.update(_in_block(block, in_functions, own_functions))
    return dead


def _reads(node: ast.AST) -> set[str]:
    parts = walk(node)
    names = [part for part in parts if isinstance(part, ast.Name) and isinstance(part.ctx, ast.Load)]
    updated = [part.target for part in parts if isinstance(part, ast.AugAssign)]
    return {name.id for name in [*names, *updated] if isinstance(name, ast.Name)}


def _own_variables(function: ast.AST) -> set[str]:
    is_flat = not any(isinstance(part, SCOPES) and part is not function for part in walk(function))
    return {part.arg for part in walk(function) if isinstance(part, ast.arg) and is_flat}


def _repeated_keys(node: ast.Dict) -> Iterator[tuple[ast.AST, int]]:
    earlier: dict[object, ast.expr] = {}
    for key, value in zip(node.keys, node.values, strict=True):
        if isinstance(key, ast.Constant):
            if key.value in earlier:
                yield earlier[key.value], value.lineno
            earlier[key.value] = value


def _in_block(
    block: list[ast.stmt], in_functions: set[str], own_functions: set[str]
) -> Iterator[tuple[ast.AST, int]]:
    # By variable, and by key within it. The key of the whole variable is None.
    unread: dict[str, list[tuple[object, ast.expr]]] = {}
    for statement in block:
        stores = [
            store
            for target in (statement.targets if isinstance(statement, ast.Assign) else [])
            for store in _stores(target, getattr(statement, "value", target))
        ]
        is_plain = isinstance(statement, ast.Assign) and len(statement.targets) == 1 and bool(stores)
        if unread:
            reads = _reads(getattr(statement, "value", statement) if is_plain else statement)
            jumps = not isinstance(statement, ast.Assign | ast.Expr) and any(
                isinstance(part, (ast.Break, ast.Continue, ast.Return)) for part in walk(statement)
            )
            for name in [*unread] if jumps else reads | (in_functions if reads & own_functions else set()):
                unread.pop(name, None)
        for name, key, value in stores if is_plain else []:
            earlier = unread.get(name, [])
            yield from ((old, statement.lineno) for at, old in earlier if key is None or at == key)
            kept = [(at, old) for at, old in earlier if key is not None and at != key]
            entries = _entries(value) if key is None else []
            unread[name] = [*kept, *(entry for entry in [(key, value), *entries] if _is_inert(entry[1]))]


def _stores(target: ast.expr, value: ast.expr) -> Iterator[tuple[str, object, ast.expr]]:
    if isinstance(target, ast.Name):
        yield target.id, None, value
    elif isinstance(target, ast.Subscript):
        if isinstance(target.value, ast.Name) and isinstance(target.slice, ast.Constant):
            yield target.value.id, target.slice.value, value
    elif isinstance(target, ast.Tuple) and isinstance(value, ast.Tuple):
        names = [part.id for part in target.elts if isinstance(part, ast.Name)]
        if len(names) == len(target.elts) == len(value.elts):
            yield from ((name, None, given) for name, given in zip(names, value.elts, strict=True))


def _entries(value: ast.expr) -> list[tuple[object, ast.expr]]:
    if isinstance(value, ast.Dict):
        pairs = zip(value.keys, value.values, strict=True)
        return [(key.value, entry) for key, entry in pairs if isinstance(key, ast.Constant)]
    return list(enumerate(value.elts)) if isinstance(value, ast.List) else []


def _is_inert(value: ast.expr) -> bool:
    """A call may change the scene, whatever becomes of its result."""
    return not any(isinstance(part, (ast.Call, ast.NamedExpr)) for part in walk(value))
