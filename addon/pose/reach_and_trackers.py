"""Bake Reach and Bake Three-Point Body."""

import bpy
import numpy as np
from bpy.types import Action, Object

from ...core.errors import SurefootError
from ...core.maths.arrays import norm, transform
from ...core.posture.reach import Button, ReachTiming, longest_duration, nearer_hand, reach
from ...core.posture.three_point import follow_trackers
from ...core.progress import Job, part
from ..actions.on_top import Layer, scene_range
from ..blender.armature import Armature
from ..blender.objects import in_scene
from ..blender.safeguard import frame_borrowed
from ..blender.timing import extend_scene, first_frame, last_frame, scene_fps, show_frame
from ..blender.units import with_unit
from ..props.root import settings_of
from .effectors import read_weights
from .stepping_over import walk_to_targets, with_walk
from .whole_body import WholeBody

FAR_MISS = 0.02  # leg lengths; a larger miss is reported
TOO_TALL = 0.3


def bake_reach(obj: Object) -> Job[tuple[Action, list[str]]]:
    armature = Armature(obj)
    settings = settings_of(obj).reach
    for number, item in enumerate(settings.targets, start=1):
        if not in_scene(item.target):
            raise SurefootError(f"Reach target {number} has no object. Choose one, or remove it.")
    objects = [t.target for t in settings.targets]
    holds = [t.hold for t in settings.targets]
    hand = -1
    if settings.hand:
        hand = armature.skeleton.index(settings.hand, "The reach", "Choose the hand again.")
    whole = WholeBody.read(armature)
    layer = Layer(armature, "last_reach")
    fps = scene_fps()
    timing = ReachTiming(settings.wait, settings.travel, settings.press)
    first = first_frame()
    duration = int(longest_duration(timing, holds) * fps) + 2
    last = max(first + duration, last_frame())
    # A character that walks up to a target may get there in the scene's last frame.
    sample = yield from part(layer.sample(objects, first, last + duration), 0, 0.15)

    steps = yield from part(
        walk_to_targets(obj, whole.performer.body.rig, sample, timing), 0.15, 0.2
    )
    if steps:
        last = max(last, first + steps.motion.frames)
        sample = yield from part(layer.sample(objects, first, last + duration), 0.2, 0.25)
        sample = yield from part(with_walk(armature, sample, steps.motion), 0.25, 0.3)
    buttons = [
        Button(
            sample.objects[:, i], np.array(each.bound_box)[[0, 6]] * (each.type != "ARMATURE"), hold
        )
        for i, (each, hold) in enumerate(zip(objects, holds, strict=True))
    ]
    performer = whole.performer
    given = whole.given(sample.given)
    hand = hand if hand >= 0 else nearer_hand(performer.body, given, buttons)
    hand = whole.body_part(hand)
    job = reach(performer, given, hand, buttons, timing, settings.look, fps, read_weights(obj))
    reached = yield from part(job, 0.3, 0.85)
    motion = yield from part(whole.motion(sample, reached.state), 0.85, 0.95)
    warnings = layer.warnings
    if steps:
        motion = motion.over_motion(steps.motion)
        warnings += steps.warnings + [each.message(first) for each in steps.verdict.faults]
    action = layer.write(motion.cut(slice(max(last - first, reached.end) + 1)), first, sample.rows)
    extend_scene(first + reached.end)
    finger = reached.finger
    for each, frame in zip(objects, reached.presses, strict=True):
        with frame_borrowed():  # for Blender's own pose, which constraints may have changed
            show_frame(first + frame)
            tip = transform(
                armature.world @ armature.matrices()[finger.bone], np.array(finger.point)
            )
        miss = float(norm(tip - reached.state.problem.goals_world[frame, 0]))
        if miss > FAR_MISS * performer.body.rig.size:
            warnings.append(
                f'The hand misses "{each.name}" by {with_unit(miss)} at frame {first + frame}. '
                "Move it or the character closer."
            )
    return action, warnings


def bake_three_point(obj: Object) -> Job[tuple[Action, list[str]]]:
    armature = Armature(obj)
    settings = settings_of(obj).three_point
    objects = [settings.head, settings.left_hand, settings.right_hand]
    for name, each in zip(("Head", "Left Hand", "Right Hand"), objects, strict=True):
        if not in_scene(each):
            raise SurefootError(f"The three-point body has no {name} object. Choose one.")
    if len(set(objects)) < 3:
        raise SurefootError("The head and the hands need three different objects.")
    whole = WholeBody.read(armature)
    layer = Layer(armature, "last_three_point")
    first, last = scene_range(bpy.context.scene)
    sample = yield from part(layer.sample(objects, first, last), 0, 0.2)
    job = follow_trackers(
        whole.performer, whole.given(sample.given), sample.objects, scene_fps(), read_weights(obj)
    )
    followed = yield from part(job, 0.2, 0.85)
    state = followed.state
    size = whole.performer.body.rig.size
    motion = yield from part(whole.motion(sample, state, followed.travel), 0.85, 0.95)
    action = layer.write(motion, first, sample.rows)
    misses = norm(state.points - state.problem.goals_world)[:, 2:4]
    warnings = layer.warnings
    frame, hand = np.unravel_index(misses.argmax(), misses.shape)
    if misses.max() > FAR_MISS * size:
        warnings.append(
            f'"{objects[hand + 1].name}" is out of reach by {with_unit(misses.max())} '
            f"at frame {first + frame}. "
            "Scale the recording to the character, and check left and right."
        )
    if followed.too_tall > TOO_TALL * size:
        warnings.append(
            f'"{objects[0].name}" is {followed.too_tall:.3g} above the head. Parent the three '
            "objects to an empty, and scale that to the character."
        )
    return action, warnings
