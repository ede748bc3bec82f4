"""Put one skeleton's motion on another with the same bones, whatever their axes and sizes."""

import re
from os.path import commonprefix

import numpy as np

from ..clip.recording import Recording
from ..maths.arrays import Array, norm, transform, unit
from ..maths.rotations import between, nearest_rotation, orthonormal
from ..motion import Motion
from ..poser import Poser
from ..skeleton import Pose, Skeleton, lineage

MOST_BONES = 0.8  # of the smaller skeleton, that two have in common if they are the same
FEWEST_BONES = 5
SAME_PROPORTIONS = 0.02


def matched_bones(source: Skeleton, target: Skeleton) -> dict[int, int]:
    """The source's bone for each of the target's. Case and prefixes such as "rig:" do not count."""

    own = _without_prefixes(source) | source.indices
    plain = {bone: name for name, bone in _without_prefixes(target).items()}
    found = ((b, own.get(n, own.get(plain.get(b, n), -1))) for n, b in target.indices.items())
    return {bone: other for bone, other in found if other >= 0}


def is_same_skeleton(recording: Recording, skeleton: Skeleton, world: Array) -> bool:
    """Whether it has the recording's bones, hung alike and in the same proportions."""
    source = recording.skeleton
    matches = matched_bones(source, skeleton)
    if len(matches) < max(MOST_BONES * min(len(source), len(skeleton)), FEWEST_BONES):
        return False

    # Capture may leave a bone's length to its keys, so that is measured in a frame too.
    hung = [(b, skeleton.parents[b]) for b in matches if skeleton.parents[b] in matches]
    below, above = np.array(hung or [(0, 0)]).T
    theirs = [[matches.get(bone, 0) for bone in each] for each in (below, above)]
    rests = (world @ skeleton.rests)[:, :3, 3]
    own = norm(rests[below] - rests[above])
    lengths = np.array(
        [
            norm(x[theirs[0], :3, 3] - x[theirs[1], :3, 3])
            for x in (recording.rests, recording.matrices[0])
        ]
    )
    scale = np.median(lengths[1] / np.maximum(own, 1e-9 * own.max()))
    misfits = np.abs(lengths - scale * own).min(axis=0)
    return bool(misfits.sum() < SAME_PROPORTIONS * scale * own.sum())


def _without_prefixes(skeleton: Skeleton) -> dict[str, int]:
    names = [re.split("[:|]", bone.name)[-1].lower() for bone in skeleton.bones]
    shared = re.match(r".*[\W_]", commonprefix(names))
    return {name[shared.end() if shared else 0 :]: bone for bone, name in enumerate(names)}


def copied(recording: Recording, skeleton: Skeleton, world: Array) -> Motion:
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
