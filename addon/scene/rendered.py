"""Have the viewport evaluate objects as a render would, for as long as they are being read.

The only other way to a render's geometry is to render, which would replace the user's picture.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any

import bpy
from bpy.types import ID, Object

from ..blender.armature import evaluate
from ..blender.loans import loan
from ..blender.restoring import PoseState
from .animation import action_curves, animated_paths
from .dependencies import Dependencies

Change = tuple[Any, str, Any]  # an owner, a property, and the value that it has in a render

# For each kind of modifier: a setting in the viewport, and its twin in a render.
RESOLUTIONS = {
    "SUBSURF": ("levels", "render_levels"),
    "MULTIRES": ("levels", "render_levels"),
    "SCREW": ("steps", "render_steps"),
    "OCEAN": ("viewport_resolution", "resolution"),
}
VIEWPORT_PATHS = ("hide_viewport", ".show_viewport", ".levels")  # how they end


def rendered_objects(among: Iterable[Object] | None = None) -> set[Object]:
    """Those that any view layer renders, with the background scenes'. Some may only be at times."""
    scene: Any = bpy.context.scene
    layers = [each for each in scene.view_layers if each.use or each == bpy.context.view_layer]
    while scene := scene.background_set:
        layers.append(next((each for each in scene.view_layers if each.use), scene.view_layers[0]))

    found: set[Object] = set()
    branches = [layer.layer_collection for layer in layers]
    for branch in branches:
        if not branch.collection.hide_render:
            branches += branch.children
            found.update(() if branch.exclude else branch.collection.objects)
    found = found if among is None else found.intersection(among)
    return {obj for obj in found if not obj.hide_render or comes_and_goes(obj)}


def comes_and_goes(obj: Object) -> bool:
    return "hide_render" in animated_paths(obj)


def is_shown_as_rendered(obj: Object, dependencies: Dependencies) -> bool:
    return is_shown_alike(obj, dependencies) and not dependencies.has(obj, _finer)


def is_shown_alike(obj: Object, dependencies: Dependencies) -> bool:
    """Whether the viewport has all that a render has, if perhaps more coarsely."""
    differs = dependencies.has(obj, _other) or dependencies.has(obj, _viewport_links)
    return obj.visible_get() and not differs


@contextmanager
def as_rendered(objects: Sequence[Object], dependencies: Dependencies) -> Iterator[None]:
    """They are shown too, wherever they are. All is put back afterwards."""
    parts = dependencies.of(objects)
    changes = [x for data in parts for x in (*_other(data), *_finer(data))]
    # An instanced collection leaves out what is not rendered, but these are asked for by name.
    asked = set(objects)
    changes = [x for x in changes if not (x[1] == "hide_viewport" and x[0] in asked)]
    with changed(changes), _denying_viewport(filter(_viewport_links, parts)), shown(objects):
        yield


@contextmanager
def shown(objects: Sequence[Object]) -> Iterator[None]:
    """Blender does not evaluate what is disabled, nor list the instances of what is hidden."""
    scene: Any = bpy.context.scene
    hidden = [obj for obj in dict.fromkeys(objects) if not obj.visible_get()]
    with ExitStack() as undo:
        for obj in _left_behind() if hidden else ():
            undo.callback(PoseState(obj).restore_pose)
            obj.update_tag(refresh={"TIME"})
        undo.enter_context(changed([x for obj in objects for x in _enabling(obj)]))
        if hidden:
            undo.enter_context(loan())
            holder = bpy.data.collections.new("Surefoot")
            undo.callback(evaluate)
            undo.callback(bpy.data.collections.remove, holder)
            scene.collection.children.link(holder)
            for obj in hidden:
                holder.objects.link(obj)
            for obj in [each for each in hidden if each.hide_get()]:
                undo.callback(obj.hide_set, True)
                obj.hide_set(False)
            evaluate()
        yield


@contextmanager
def changed(changes: Iterable[Change]) -> Iterator[None]:
    before = [(owner, name, getattr(owner, name), value) for owner, name, value in changes]
    if not before:
        yield
        return

    layer: Any = bpy.context.view_layer
    selected = list(layer.objects.selected)  # disabling an object deselects it
    try:
        for owner, name, _, value in before:
            setattr(owner, name, value)
        with loan():
            yield
    finally:
        for owner, name, value, _ in reversed(before):
            setattr(owner, name, value)
        layer.update()
        for obj in (each for each in selected if not each.select_get()):
            obj.select_set(True)


@contextmanager
def _denying_viewport(groups: Iterable[Any]) -> Iterator[None]:
    """Whatever asks an Is Viewport node is told that it is not."""
    with ExitStack() as undo:
        for group in groups:
            undo.enter_context(loan())
            undo.callback(evaluate)
            undo.callback(setattr, group.nodes, "active", group.nodes.active)
            false = group.nodes.new("FunctionNodeInputBool")
            undo.callback(group.nodes.remove, false)
            for answer, asker in [(x.from_socket, x.to_socket) for x in _viewport_links(group)]:
                undo.callback(group.links.new, answer, asker)
                group.links.new(false.outputs[0], asker)
        yield


def _viewport_links(data: Any) -> list[Any]:
    links: Any = data.links if isinstance(data, bpy.types.NodeTree) else ()
    asking = (each for each in links if each.from_node.type == "IS_VIEWPORT")
    return [each for each in asking if not (each.is_muted or each.from_node.mute)]


def _left_behind() -> list[Object]:
    """Animated objects that Blender is not playing. Enabling one does not bring it to the frame."""
    depsgraph = bpy.context.evaluated_depsgraph_get()
    animated = (obj for obj in bpy.data.objects if obj.animation_data)
    return [obj for obj in animated if not obj.evaluated_get(depsgraph).is_evaluated]


def _enabling(obj: Object) -> list[Change]:
    return _held(obj) + _unlike([(obj, "hide_viewport", False)])


def _held(obj: Any) -> list[Change]:
    """Keys and drivers on the viewport's settings would undo a change."""
    curves = [*action_curves(obj), *obj.animation_data.drivers] if obj.animation_data else []
    return _unlike(
        (each, "mute", True) for each in curves if each.data_path.endswith(VIEWPORT_PATHS)
    )


def _other(data: ID) -> list[Change]:
    """Changes that may add geometry, take it away or move it."""
    any_data: Any = data
    if isinstance(data, Object):
        modifiers = [each for each in any_data.modifiers if _makes_faces(each)]
        changes = [(each, "show_viewport", each.show_render) for each in modifiers]
        if any_data.instance_type != "NONE" or any_data.particle_systems:
            changes.append(
                (data, "show_instancer_for_viewport", any_data.show_instancer_for_render)
            )
        return _held(data) + _unlike(changes)
    if isinstance(data, bpy.types.Collection):
        return _unlike((each, "hide_viewport", each.hide_render) for each in (data, *data.objects))
    if isinstance(data, bpy.types.ParticleSettings) and _instances(data):
        changes = [(data, "display_percentage", 100), (data, "display_method", "RENDER")]
        if data.child_type != "NONE":
            changes += [(data, "child_percent", data.rendered_child_count)]
            changes += _simplified("simplify_child_particles")
        return _unlike(changes)
    return []


def _finer(data: ID) -> list[Change]:
    """Changes of resolution, which leave it about where it is."""
    any_data: Any = data
    changes: list[Change] = []
    if isinstance(data, Object):
        for modifier in (each for each in any_data.modifiers if each.show_render):
            if names := RESOLUTIONS.get(modifier.type):
                changes.append((modifier, names[0], getattr(modifier, names[1])))
            if modifier.type in ("SUBSURF", "MULTIRES"):
                changes += _simplified("simplify_subdivision")
    elif isinstance(data, bpy.types.MetaBall):
        changes.append((data, "resolution", data.render_resolution))
    elif isinstance(data, bpy.types.Curve):
        for name in ("resolution_u", "resolution_v"):
            if count := getattr(data, f"render_{name}"):
                # The splines come first, since the curve's own setting overwrites theirs.
                changes += [(each, name, count) for each in (*data.splines, data)]
    return _unlike(changes)


def _simplified(name: str) -> list[Change]:
    scene: Any = bpy.context.scene
    render = scene.render
    return [(render, name, getattr(render, f"{name}_render"))] if render.use_simplify else []


def _makes_faces(modifier: Any) -> bool:
    """Hair is slow to grow, and nothing stands on it."""
    return modifier.type != "PARTICLE_SYSTEM" or _instances(modifier.particle_system.settings)


def _instances(particles: Any) -> bool:
    return particles.render_type in ("OBJECT", "COLLECTION")


def _unlike(changes: Iterable[Change]) -> list[Change]:
    return [(owner, name, value) for owner, name, value in changes if getattr(owner, name) != value]
