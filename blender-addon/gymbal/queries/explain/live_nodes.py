"""The nodes that reach an output: of their material, light or world, or through a group that does."""

from typing import Any

import bpy

from .inventory import tree_of

BAKES = ("GeometryNodeSimulationOutput", "GeometryNodeBake")


class LiveNodes:
    def __init__(self, through_bakes: bool = True) -> None:
        self.nodes: set[Any] = set()
        # The nodes that were reached and can hand on stored geometry in place of their inputs.
        self.bakes: list[Any] = []
        self._through_bakes = through_bakes
        self._sockets: set[Any] = set()
        self._links: dict[Any, dict[Any, list[Any]]] = {}
        for owner in [*bpy.data.materials, *bpy.data.worlds, *bpy.data.lights]:
            if tree := tree_of(owner):
                self._add_output(tree.get_output_node("CYCLES"))
        for item in bpy.data.objects:
            for modifier in item.modifiers:
                if group := getattr(modifier, "node_group", None):
                    self._add_output(_group_output(group))

    def _add_output(self, node: Any) -> None:
        if node:
            self.nodes.add(node)
            self._follow(list(node.inputs))

    def _follow(self, waiting: list[Any]) -> None:
        while waiting:
            socket = waiting.pop()
            if socket in self._sockets or not socket.enabled:
                continue
            self._sockets.add(socket)
            for link in self._links_of(socket.id_data).get(socket, []):
                self.nodes.add(link.from_node)
                waiting += self._inputs_for(link.from_node, link.from_socket)

    def _inputs_for(self, node: Any, output: Any) -> list[Any]:
        if node.mute:
            return [link.from_socket for link in node.internal_links if link.to_socket == output]
        if node.bl_idname in BAKES:
            self.bakes.append(node)
            if not self._through_bakes:
                self.nodes.discard(node)
                return []
        inputs = list(node.inputs)
        if node.type == "GROUP" and node.node_tree and (inner := _group_output(node.node_tree)):
            self.nodes.add(inner)
            inputs += inner.inputs[list(node.outputs).index(output) :][:1]
        elif node.bl_idname.endswith("Output"):
            # The two ends of a zone are joined without a link.
            for other in node.id_data.nodes:
                if getattr(other, "paired_output", None) == node:
                    self.nodes.add(other)
                    inputs += other.inputs
        return inputs

    def _links_of(self, tree: Any) -> dict[Any, list[Any]]:
        if tree not in self._links:
            self._links[tree] = {}
            for link in tree.links:
                if not link.is_muted:
                    self._links[tree].setdefault(link.to_socket, []).append(link)
        return self._links[tree]


def _group_output(group: Any) -> Any:
    outputs = [node for node in group.nodes if node.type == "GROUP_OUTPUT"]
    return next((node for node in outputs if node.is_active_output), outputs[0] if outputs else None)
