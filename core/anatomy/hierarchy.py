"""Recover the anatomical hierarchy of a control rig's deforming bones."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from ..maths.arrays import Array, norm
from ..skeleton import Skeleton, lineage


def anatomical(skeleton: Skeleton, deforms: Array) -> Skeleton:
    """Hang each deforming bone from the deforming bone that its mechanism stands in for.

    Rig generators parent a thigh to an exact copy of the pelvis, not to the pelvis. Bones keep
    their indices, so a parent may come after its child.
    """
    bones = skeleton.bones
    parents = list(skeleton.parents)
    heads = skeleton.rests[:, :3, 3]
    tails = heads + np.array([bone.rest[:3, 1] * bone.length for bone in bones])
    deforming = np.flatnonzero(deforms)

    def copies(bone: int, among: Array) -> list[int]:
        """Those that lie just where it does, either way round."""
        gaps = np.minimum(
            norm(heads[among] - heads[bone]) + norm(tails[among] - tails[bone]),
            norm(heads[among] - tails[bone]) + norm(tails[among] - heads[bone]),
        )
        return [int(each) for each in among[gaps < 1e-3 * bones[bone].length]]

    for bone in deforming.tolist():
        line = lineage(skeleton.parents, bone)[1:]
        # One that hangs loose from a root takes its place from the bare bone that it copies.
        originals = copies(bone, np.flatnonzero(~deforms)) if len(line) < 2 else []
        borrowed = [above for each in originals for above in lineage(skeleton.parents, each)[1:]]
        for above in line + borrowed:
            twins = [above] if deforms[above] else copies(above, deforming)
            if usable := [twin for twin in twins if bone not in lineage(parents, twin)]:
                parents[bone] = parents[bone] if deforms[above] and above in line else usable[0]
                break
    # A tail may hang from the mechanism alone. It joins the largest tree, where they touch.
    tops = np.array([[b for b in lineage(parents, bone) if deforms[b]][-1] for bone in deforming])
    main = deforming[tops == np.bincount(tops, minlength=1).argmax()] if len(tops) else deforming
    for top in np.setdiff1d(tops, main).tolist():
        own = deforming[tops == top]
        gaps = norm(np.stack([heads[own], tails[own]])[:, :, None] - heads[main]).min(axis=0)
        if len(own) > 2 and gaps.min() < 0.25 * bones[top].length:
            nearest, holder = np.unravel_index(gaps.argmin(), gaps.shape)
            line = [bone for bone in lineage(parents, int(own[nearest])) if bone in own]
            for above, bone in pairwise(
                [int(main[holder]), *line]
            ):  # it may be rigged from its tip
                parents[bone] = above
    pairs = zip(bones, parents, strict=True)
    return Skeleton(tuple(replace(b, parent=p) for b, p in pairs))
