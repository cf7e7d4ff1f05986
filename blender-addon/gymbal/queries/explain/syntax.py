"""Walks a syntax tree faster than `ast` does, which shows in a script of thousands of lines."""

import ast
import functools
from typing import Any

# These hold words, or say only whether a name is read or set.
NO_NODES = ("ctx", "id", "attr", "kind", "type_comment")


@functools.cache
def _child_fields(fields: tuple[str, ...]) -> list[str]:
    return [name for name in fields if name not in NO_NODES]


def children_of(node: ast.AST) -> list[Any]:
    found = []
    for name in _child_fields(node._fields):
        value = getattr(node, name, None)
        if isinstance(value, ast.AST):
            found.append(value)
        elif isinstance(value, list):
            found += [member for member in value if isinstance(member, ast.AST)]
    return found


def walk(node: ast.AST) -> list[Any]:
    nodes = [node]
    for each in nodes:
        nodes += children_of(each)
    return nodes
