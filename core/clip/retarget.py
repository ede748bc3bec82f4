"""Put one skeleton's motion on another with the same bones, whatever their axes and sizes."""

import re

import numpy as np

from ..maths.arrays import Array, norm, transform, unit
from ..maths.rotations import between, nearest_rotation, orthonormal
from ..motion import Motion
from ..poser import Poser
from ..skeleton import Pose, Skeleton, lineage
from .recording import Recording


def matched_bones(source: Skeleton, target: Skeleton) -> dict[int, int]:
    """The source's bone for each of the target's. Case and prefixes such as "rig:" do not count."""

    def plain(name: str) -> str:
        return re.split("[:|]", name)[-1].lower()

    own = {plain(name): bone for name, bone in source.indices.items()} | source.indices
    found = ((b, own.get(n, own.get(plain(n), -1))) for n, b in target.indices.items())
    return {bone: other for bone, other in found if other >= 0}


def retargeted(recording: Recording, skeleton: Skeleton, world: Array) -> Motion:
    """Bones point as the recording's do. Travel is scaled to the skeleton's size."""
    matches = matched_bones(recording.skeleton, skeleton)
    rests = world @ skeleton.rests
    own = rests[list(matches), :3, 3]
    theirs = recording.rests[list(matches.values()), :3, 3]
    own = own - own.mean(axis=0)
    theirs = theirs - theirs.mean(axis=0)
    aligned = nearest_rotation(theirs.T @ own)  # from its rest pose to theirs
    scale = np.sqrt((own**2).sum() / max((theirs**2).sum(), 1e-18))
    poser = Poser(skeleton, Pose.rest(len(skeleton))[None], rests, world[None])
    fixes = {-1: aligned}
    count = len(recording.matrices)
    for bone in (bone for bone in skeleton.parents_first if bone in matches):
        other = matches[bone]
        line = lineage(skeleton.parents, bone)[1:]
        above = next((each for each in line if each in matches), -1)
        fixes[bone] = fixes[above]
        below = [child for child in matches if skeleton.parents[child] == bone]
        if len(below) == 1:  # as between an A-pose and a T-pose
            way = fixes[above] @ (rests[below[0], :3, 3] - rests[bone, :3, 3])
            wanted = (recording.rests[matches[below[0]]] - recording.rests[other])[:3, 3]
            if norm(way) > 1e-3 * norm(own).mean() and wanted.any():
                fixes[bone] = between(unit(way), unit(wanted)) @ fixes[above]
        matrices = recording.matrices[:, other]
        rest = recording.rests[other]
        poser.turn(
            bone, orthonormal(matrices[:, :3, :3]) @ orthonormal(rest[:3, :3]).T @ fixes[bone]
        )
        if above < 0 or _slides(recording, other, matches[above], 1e-2 * norm(theirs).mean()):
            poser.place(bone, scale * matrices[:, :3, 3])
    return Motion(count, poser.rotations, poser.locations)


def _slides(recording: Recording, bone: int, parent: int, least: float) -> bool:
    offset = np.linalg.pinv(recording.rests[parent]) @ recording.rests[bone, :, 3]
    carried = transform(recording.matrices[:, parent], offset[:3])
    return bool(norm(carried - recording.matrices[:, bone, :3, 3]).max() > least)
