"""Retarget: put another armature's animation on a rig."""

from dataclasses import replace

import numpy as np
from bpy.types import Action, Object

from ...core.bake import bake
from ...core.baked import Bake
from ...core.clip.recording import Recording
from ...core.clip.take import Take
from ...core.controllers.controller import Controller
from ...core.controllers.gait import GaitStepper, GeneratedMover
from ...core.detection.recorded import take_of
from ...core.errors import SurefootError
from ...core.gait.settings import WalkSettings
from ...core.ground.scenery import Scenery
from ...core.ground.source import GroundSource
from ...core.ground.surfaces import LevelFloor
from ...core.layers.fingers import Fingers
from ...core.layers.follow_through import ChainsAboveGround
from ...core.layers.layer import Layer
from ...core.maths.arrays import Array
from ...core.maths.series import between_rows
from ...core.progress import Job, done, part
from ...core.retarget.pairing import Pairing
from ...core.retarget.planning import Retargeted
from ...core.skeleton import lineage
from ..actions.keys import Fresh, unplayed_turns
from ..actions.rates import rate_of
from ..actions.sampling import sample_range
from ..blender.armature import Armature
from ..blender.safeguard import at_frame, frame_borrowed
from ..blender.timing import extend_scene, first_frame, scene_fps
from ..props.root import refill, settings_of
from ..rig.measuring import read_spec, standing
from ..rig.probing import dependencies
from ..rig.setting_up import set_up_rig
from ..shot.output import plain_output
from ..shot.own_animation import OwnAnimation
from ..walk import clips
from ..walk.advice import bake_warnings
from ..walk.baking import Baked, concluded
from ..walk.character import Character
from ..walk.requests import plain_request
from ..walk.takes import Playing, take_playing

SAME_PLACE = 1e-3  # of the matrices of a finger's bone and its control, in leg lengths


def retarget(obj: Object, source: Object) -> Job[Baked]:
    playing = _playing(obj, source)
    with at_frame(first_frame(), but=[obj]):
        character, warnings = read_target(obj)
        take = yield from part(_read_source(source, playing), 0, 0.4)
        pairing = _paired(character, take, source)
        baked = yield from part(bake_onto(character, pairing, take, scene_fps()), 0.4, 0.95)

        first = playing.frames[0]
        output = plain_output(character, baked, first, "Retargeted")
        output = replace(output, name=f"{(playing.action or source).name} on {obj.name}")
        planted = [foot.planted for foot in baked.plan.feet]
        action = character.write(baked, planted, output, _no_more)

    action.use_fake_user = True  # the next is of another clip, and must not replace it
    extend_scene(first + baked.motion.frames - 1)
    if playing.action and (bones := unplayed_turns(playing.action, Armature(source))):
        warnings.append(clips.other_mode(playing.action, bones[0]))
    return concluded(action, warnings + bake_warnings(character, baked, first))


def find_pairs(obj: Object, source: Object) -> Job[None]:
    """List them afresh, without the user's corrections."""
    playing = _playing(obj, source)
    settings_of(obj).retarget.pairs.clear()
    with at_frame(first_frame(), but=[obj]):
        character, _ = read_target(obj)
        _paired(character, (yield from _read_source(source, playing)), source)


def read_target(obj: Object) -> tuple[Character, list[str]]:
    """A rig that is not set up yet is set up, with any doubts about that."""
    doubts = [] if settings_of(obj).legs else set_up_rig(obj)[1]
    acting = OwnAnimation.of(obj, "last_retargeted", as_strip=False, recalls=False).bone_names
    return Character.read(obj, acting=acting | _trunk_and_legs(obj)), doubts


def _trunk_and_legs(obj: Object) -> set[str]:
    """The source's turns are added to these at rest. A twisted idle would twist the whole take."""
    with standing(Armature(obj), read_spec(obj)) as stood:
        rig = stood.rig
    parents = rig.figure.skeleton.parents
    ends = (*rig.leg_bones, *rig.trunk.spine, *rig.trunk.to_head)
    return {rig.figure.names[bone] for end in ends for bone in lineage(parents, end)}


def pairing_for(character: Character, take: Take) -> Pairing:
    """With the user's corrections, if those were made for a source with these bones."""
    found = Pairing.of(take.rig, character.rig)
    pairs = settings_of(character.object).retarget.pairs
    if not {each.found for each in pairs} - {""} <= {*take.rig.figure.names}:
        return found
    return found.corrected({x.bone: x.source for x in pairs if x.bone and x.source != x.found})


def bake_onto(character: Character, pairing: Pairing, take: Take, fps: float) -> Job[Bake]:
    rig = character.rig
    way = Retargeted.of(pairing, take, fps)
    request = plain_request(
        character,
        way,
        GroundSource(Scenery(LevelFloor(0.0))),
        Controller(GaitStepper(), GeneratedMover(rig)),
        WalkSettings(fps),
    )
    layers: tuple[Layer, ...] = (ChainsAboveGround(),)
    if character.controls:
        layers += (Fingers(_finger_controls(character, pairing)),)
    return bake(replace(request, layers=layers, carrier=lambda _: done(way.carrier)))


def _no_more(action: Action, fresh: Fresh) -> None:
    """A retargeted action has nothing but the motion."""


def _playing(obj: Object, source: Object) -> Playing:
    if source == obj or source.type != "ARMATURE":
        raise SurefootError(f'"{source.name}" is not another armature. Choose one as the Source.')
    return take_playing(source, f'Retarget needs "{source.name}"')


def _paired(character: Character, take: Take, source: Object) -> Pairing:
    """The pairs are listed for the user to see."""
    try:
        found = Pairing.of(take.rig, character.rig).names
    except SurefootError as error:
        raise SurefootError(
            f'"{source.name}" does not correspond to this rig: {error}. If either was read '
            "wrongly, press Set Up Rig on it and correct its legs."
        ) from error
    pairing = pairing_for(character, take)

    settings = settings_of(character.object).retarget
    chosen = pairing.names
    rows = [
        {"bone": bone, "source": chosen.get(bone, ""), "found": found.get(bone, "")}
        for bone in found | chosen
    ]
    refill(settings.pairs, rows)
    settings.source = source
    return pairing


def _read_source(source: Object, playing: Playing) -> Job[Take]:
    """At the scene's frame rate. One that is set up is read as the user has it."""
    armature = Armature(source)
    with armature.borrowed(), frame_borrowed():
        given = (yield from sample_range(armature, [source], playing.frames)).given
    step = rate_of(playing.action, source) / scene_fps()
    frames = np.arange(0, max(len(given) - 1, 2 * step) + 1e-6, step)

    def timed(values: Array) -> Array:
        return values if step == 1 else between_rows(values, frames)

    if settings_of(source).legs:
        names = [bone.name for bone in armature.bones]
        with clips.standing_for(armature, playing.action, acting=names) as stood:
            rig = stood.rig
        return Take(
            rig, frames, given.pose, timed(given.matrices), rig.to_body @ timed(given.world)
        )

    rests = given.world[0] @ armature.skeleton.rests
    matrices = timed(given.world[:, None] @ given.matrices)
    recording = Recording(source.name, armature.anatomy, rests, matrices, scene_fps())
    try:
        return take_of(recording, armature.deforms if armature.deforms.any() else None)
    except SurefootError as error:
        raise SurefootError(f'The source "{source.name}" cannot be read. {error}') from error


def _finger_controls(character: Character, pairing: Pairing) -> dict[int, int]:
    """For each bone of a finger, one that lies just as it does and that the animator may turn."""
    armature = character.armature
    standing = character.rig.standing
    controls = {}
    for bone in pairing.fingers:
        free = dependencies(armature, {bone}) - armature.constrained
        alike = [x for x in free if np.abs(standing[x] - standing[bone]).max() < SAME_PLACE]
        alike = [x for x in alike if not armature.mechanism[x]]
        if alike:  # a master control is as long as the whole finger
            controls[bone] = min(alike, key=lambda each: armature.skeleton.bones[each].length)
    return controls
