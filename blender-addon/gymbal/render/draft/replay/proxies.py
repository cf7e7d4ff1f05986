"""Proxies for Blender's objects, which hand all that is done with them to an `Interceptor`."""

import builtins
import contextlib
import functools
import operator
from collections.abc import Callable, Iterator
from typing import Any, Protocol

import bpy

from ....script.legacy.session import Session
from .values import Unsure

GET, SET, GET_ITEM, SET_ITEM, CALL = "__getattr__", "__setattr__", "__getitem__", "__setitem__", "__call__"
ACTIONS: dict[str, Callable[..., Any]] = {
    GET: getattr,
    SET: setattr,
    GET_ITEM: operator.getitem,
    SET_ITEM: operator.setitem,
    CALL: lambda function, /, *arguments, **options: function(*arguments, **options),
    "__delattr__": delattr,
    "__delitem__": operator.delitem,
    "__contains__": operator.contains,
    "__eq__": operator.eq,
    **{f"__{action.__name__}__": action for action in (len, bool, iter, next, hash, repr, str, dir)},
}


class Interceptor(Protocol):
    def access(
        self, action: str, proxy: "Proxy", arguments: tuple[Any, ...], options: dict[str, Any]
    ) -> Any: ...


class Proxy:
    __slots__ = ("_origin", "_real")
    _real: Any
    # For a method or an operator, what it is an attribute of, and its name.
    _origin: tuple[Any, str]


def make_proxy(real: Any, origin: tuple[Any, str]) -> Proxy:
    kind: Any = type(real)
    proxy = object.__new__(_proxy_type(kind))
    object.__setattr__(proxy, "_real", real)
    object.__setattr__(proxy, "_origin", origin)
    return proxy


def is_proxy(value: Any) -> bool:
    """`isinstance` would ask a proxy, which gives the class of its object."""
    return type(value) in _real_types


def _is_subclass(kind: Any, other: Any, usual: Any = issubclass) -> Any:
    """Infinigen tells a node tree by `issubclass(type(tree), ...)`."""
    return usual(_real_types.get(kind, kind) if type(kind) is type else kind, other)


@functools.cache
def _proxy_type(kind: type) -> type[Proxy]:
    """Has just the protocols of `kind`, so that a node does not look callable or iterable."""
    actions = [name for name in ACTIONS if name == GET or any(name in vars(base) for base in kind.__mro__)]
    members = {name: _forwarder(name) for name in actions}
    made = type(kind.__name__, (Proxy,), {**members, "__slots__": (), "__class__": property(lambda _: kind)})
    _real_types[made] = kind
    return made


@functools.cache
def _forwarder(action: str) -> Callable[..., Any]:
    def forward(proxy: Proxy, /, *arguments: Any, **options: Any) -> Any:
        # A library has kept the proxy beyond its script.
        if not _interceptors:
            raise Unsure
        return _interceptors[-1].access(action, proxy, arguments, options)

    return forward


_real_types: dict[type, type] = {}
_interceptors: list[Interceptor] = []


class Roots:
    """Proxies for `bpy.data`, `bpy.context` and `bpy.ops`, through which a script reaches all else."""

    def __init__(self) -> None:
        self._real = {"data": bpy.data, "context": bpy.context}
        self._proxies = {name: make_proxy(real, (bpy, name)) for name, real in self._real.items()}
        self._groups: dict[str, Proxy] = {}

    @contextlib.contextmanager
    def intercepted(self, interceptor: Interceptor) -> Iterator[None]:
        usual = bpy.ops.__getattr__

        def group(name: str) -> Any:
            if bpy.data is self._real["data"] or name.startswith("__"):
                return usual(name)
            if name not in self._groups:
                self._groups[name] = make_proxy(usual(name), (bpy.ops, name))
            return self._groups[name]

        _interceptors.append(interceptor)
        session = Session([])
        session.replace(bpy.ops, "__getattr__", group)
        session.replace(builtins, "issubclass", _is_subclass)
        vars(bpy).update(self._proxies)
        try:
            yield
        finally:
            vars(bpy).update(self._real)
            session.undo()
            _interceptors.pop()

    def natively(self, work: Callable[..., Any], *arguments: Any) -> Any:
        """Blender's own Python, such as an operator or a handler, must see no proxies."""
        vars(bpy).update(self._real)
        try:
            return work(*arguments)
        finally:
            vars(bpy).update(self._proxies)
