"""Walk over to what Reach cannot reach from where the character stands."""

from dataclasses import replace

import numpy as np
from bpy.types import Object

from ...core.anatomy.rig import Rig
from ...core.bake import bake
from ...core.baked import Bake
from ...core.clip.take import Take
from ...core.controllers.controller import Controller
from ...core.controllers.gait import GaitStepper, GeneratedMover
from ...core.direct.stepping_over import steps_to
from ...core.gait.settings import WalkSettings
from ...core.maths.arrays import scaling
from ...core.motion import Motion
from ...core.posture.reach import ReachTiming
from ...core.progress import Job
from ...core.shot.shot import Edge, Shot
from ..actions.sampling import Sample
from ..blender.armature import Armature
from ..blender.safeguard import at_frame
from ..blender.timing import first_frame, scene_fps
from ..ground.scene_ground import SceneGround
from ..ground.survey import Survey
from ..props.root import settings_of
from ..rig.control_playback import Playback
from ..shot.staging import match_of
from ..walk.character import Character
from ..walk.requests import plain_request

WITHDRAWING = 0.5  # of the hand's travel time, before it walks on


def walk_to_targets(obj: Object, rig: Rig, sample: Sample, timing: ReachTiming) -> Job[Bake | None]:
    """From the pose in the sample's first frame. None if they are all near enough."""
    settings = settings_of(obj)
    given = sample.given
    hips = given.heads([leg.bones.chain[0] for leg in rig.legs]).mean(axis=1) / rig.size
    moving = (1 + WITHDRAWING) * timing.travel + 2 * timing.press
    stays = [moving + each.hold for each in settings.reach.targets]
    script = steps_to(rig, hips, sample.objects[0, :, :3, 3] / rig.size, stays, timing.wait)
    if script is None or not settings.legs or not settings.reach.step:
        return None

    with at_frame(first_frame()):
        character = Character.read(obj, whole_skin=True, acting=rig.figure.names)
        rig = character.rig
        twice = np.zeros(2, int)
        to_legs = scaling(1 / rig.size) @ given.world[twice]
        take = Take(rig, twice, given.pose[twice], given.matrices[twice], to_legs)
        match = match_of(character, take, rig.figure.names, is_exit=False)

        ground = SceneGround(
            Survey(settings.walk.ground, first_frame()),
            rig.size,
            without={each.target for each in settings.reach.targets},
        )
        controller = Controller(GaitStepper(), GeneratedMover(rig))
        request = plain_request(character, script, ground, controller, WalkSettings(scene_fps()))
        return (yield from bake(replace(request, shot=Shot(entry=Edge(match=match)))))


def with_walk(armature: Armature, sample: Sample, walk: Motion) -> Job[Sample]:
    """The walk's last frame is held."""
    pose = walk.on(sample.given.pose)
    if armature.constrained:
        frames = np.arange(len(sample.given))
        bones = list(range(len(armature.bones)))
        playback = Playback(armature, sample.rows, pose)
        seen = yield from playback.show(Motion(len(frames), {}, {}), frames, bones)
        matrices = np.stack([seen[bone] for bone in bones], axis=1)
    else:
        matrices = armature.skeleton.matrices(pose)
    return replace(sample, given=replace(sample.given, pose=pose, matrices=matrices))
