"""Show footholds as empties, and read back those that the user has moved."""

from functools import partial
from typing import Any

import bpy
import numpy as np
from bpy.types import Object
from mathutils import Matrix

from ...core.anatomy.rig import Rig
from ...core.gait.settings import Pin
from ...core.maths.arrays import inverse_affine, scaling
from ...core.maths.rotations import orthonormal, yaw_of
from ...core.plan.plan import Plan
from ...core.steps.foot_plan import FootPlan
from ...core.steps.footholds import print_frames
from ...core.steps.pins import pinned_step
from ..blender.data_blocks import depended_on, is_local
from ..blender.safeguard import discard, is_discarded, made, on_success
from ..blender.timing import scene_fps
from ..props.root import settings_of

RECORD = "surefoot_footprint"  # a custom property of each empty
FRAME = "frame"  # another, for the user to change: when the foot lands
OWNER = "surefoot_rig"  # and one of their collection, holding a name


def prints_of(obj: Object) -> list[Any]:
    empties = settings_of(obj).walk.footprints.objects if _has_own_collection(obj) else ()
    return [empty for empty in empties if RECORD in empty and not is_discarded(empty)]


def _has_own_collection(obj: Object) -> bool:
    """A duplicated or overridden rig points at the collection of the original, which keeps it."""
    collection = settings_of(obj).walk.footprints
    if not (collection and is_local(collection)):
        return False
    owner = bpy.data.objects.get(collection.get(OWNER, ""))
    return owner in (obj, None) or settings_of(owner).walk.footprints != collection


def read_pins(obj: Object, rig: Rig, first: int) -> tuple[Pin, ...]:
    """Timed from the frame `first`."""
    pins = (_pin(empty, rig, first) for empty in prints_of(obj) if _was_moved(empty))
    return tuple(pin for pin in pins if pin)


def clear(obj: Object, keep_moved: bool = False) -> None:
    walk = settings_of(obj).walk
    empties = prints_of(obj)
    spent = [each for each in empties if not (keep_moved and _was_moved(each))]
    needed = depended_on(spent)
    discard(each for each in spent if each not in needed)
    for each in needed:  # it stays, as an ordinary empty
        on_success(partial(each.pop, RECORD))
    collection = walk.footprints
    if empties and all(map(is_discarded, collection.objects)) and not collection.children:
        walk.footprints = None
        discard([collection])


def show(obj: Object, rig: Rig, plan: Plan, first: int, *, pinned: bool) -> list[str]:
    """Replace the footprints with those of a new plan, keeping moved ones. Returns warnings.

    `pinned` is whether the plan was meant to step on those.
    """
    clear(obj, keep_moved=True)
    held = set()
    warnings = []
    for moved in prints_of(obj) if pinned else ():
        pin = _pin(moved, rig, first)
        step = pinned_step(plan.feet[pin.leg].footholds.wanted, pin) if pin else None
        if pin and step and pin.landing is not None:
            landing = first + _landings(plan.feet[pin.leg]).get(step, 0)
            if abs(landing - moved[FRAME]) > 1:
                warnings.append(
                    f'The foot cannot land on "{moved.name}" in frame {moved[FRAME]}, because of '
                    f"the steps beside it. The nearest is frame {landing}."
                )
        held.add((pin and pin.leg, step))
        if step is None:
            warnings.append(f'No step falls near the footprint "{moved.name}" now. Delete it.')
    if not settings_of(obj).walk.show_footprints:
        return warnings[:1]

    collection = _collection(obj)
    for index, (leg, foot) in enumerate(zip(rig.legs, plan.feet, strict=True)):
        holds = foot.footholds
        name = rig.figure.names[leg.bones.end]
        placements = scaling(rig.size) @ plan.footprint_frames(index)
        shapes = placements @ print_frames(leg, holds)
        landings = _landings(foot)
        for step in (step for step in range(len(shapes)) if (index, step) not in held):
            empty: Any = made(bpy.data.objects.new(f"{name} {step + 1:03}", None))
            empty.empty_display_type = "CUBE"
            empty.show_in_front = True
            empty.matrix_basis = Matrix(shapes[step].tolist())
            empty[RECORD] = {
                "hip": leg.spec.hip,
                "step": step,
                "wanted": (holds.wanted[step, :2] * rig.size).tolist(),
                "shown": [*empty.location, *empty.rotation_euler],
                "placement": (placements[step] @ scaling(1 / rig.size)).ravel().tolist(),
            }
            if step in landings:
                empty[FRAME] = empty[RECORD]["frame"] = first + landings[step]
            collection.objects.link(empty)
    return warnings[:1]


def has_moved_prints(obj: Object) -> bool:
    return any(map(_was_moved, prints_of(obj)))


def _landings(foot: FootPlan) -> dict[int, int]:
    """The frame, counted from 0, in which the foot comes down on each foothold."""
    frames = np.flatnonzero(foot.planted[1:] & ~foot.planted[:-1]) + 1
    return dict(zip(foot.hold[frames].tolist(), frames.tolist(), strict=True))


def _was_moved(empty: Any) -> bool:
    placed = [*empty.location, *empty.rotation_euler]
    return placed != list(empty[RECORD]["shown"]) or _was_retimed(empty)


def _was_retimed(empty: Any) -> bool:
    frame = empty.get(FRAME)
    return isinstance(frame, int | float) and frame != empty[RECORD].get("frame", frame)


def _pin(empty: Any, rig: Rig, first: int) -> Pin | None:
    record = empty[RECORD]
    placement = np.reshape(
        record.get("placement", np.eye(4)), (4, 4)
    )  # of its course, in the world
    matrix = inverse_affine(placement) @ np.array(empty.matrix_basis)
    hips = [x.spec.hip for x in rig.legs]
    if record["hip"] not in hips:
        return None
    wanted = np.array(record["wanted"]) / rig.size
    place = matrix[:2, 3] / rig.size
    heading = float(yaw_of(orthonormal(matrix[:3, :3])))
    # Half a frame early, so that this is the first frame in which the foot is down.
    landing = (empty[FRAME] - first - 0.5) / scene_fps() if _was_retimed(empty) else None
    leg = hips.index(record["hip"])
    return Pin(leg, record["step"], tuple(wanted), tuple(place), heading, landing)


def _collection(obj: Object) -> Any:
    walk = settings_of(obj).walk
    scene: Any = bpy.context.scene
    if not _has_own_collection(obj):
        walk.footprints = made(bpy.data.collections.new(f"{obj.name} Footprints"))
    walk.footprints[OWNER] = obj.name
    if walk.footprints not in scene.collection.children_recursive:
        scene.collection.children.link(walk.footprints)
    return walk.footprints
