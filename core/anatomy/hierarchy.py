"""Recover the anatomical hierarchy of a control rig's deforming bones."""

from dataclasses import replace

import numpy as np

from ..arrays import Array, norm
from ..skeleton import Skeleton, lineage


def anatomical(skeleton: Skeleton, deforms: Array) -> Skeleton:
    """Hang each deforming bone from the deforming bone that its mechanism stands in for.

    Rig generators parent a thigh to an exact copy of the pelvis, not to the pelvis. Bones keep
    their indices, so a parent may come after its child.
    """
    bones, parents = skeleton.bones, list(skeleton.parents)
    heads = skeleton.rests[:, :3, 3]
    tails = heads + np.array([bone.rest[:3, 1] * bone.length for bone in bones])
    deforming = np.flatnonzero(deforms)
    for bone in deforming.tolist():
        for above in lineage(skeleton.parents, bone)[1:]:
            gaps = np.minimum(
                norm(heads[deforming] - heads[above]) + norm(tails[deforming] - tails[above]),
                norm(heads[deforming] - tails[above]) + norm(tails[deforming] - heads[above]),
            )
            twins = [above] if deforms[above] else deforming[gaps < 1e-3 * bones[above].length]
            if usable := [twin for twin in twins if bone not in lineage(parents, twin)]:
                parents[bone] = parents[bone] if deforms[above] else int(usable[0])
                break
    # A tail may hang from the mechanism alone. It joins the largest tree, where they touch.
    tops = np.array([[b for b in lineage(parents, bone) if deforms[b]][-1] for bone in deforming])
    main = deforming[tops == np.bincount(tops, minlength=1).argmax()] if len(tops) else deforming
    for top in np.setdiff1d(tops, main).tolist():
        own = deforming[tops == top]
        gaps = norm(np.vstack([heads[own], tails[own]])[:, None] - heads[main]).min(axis=0)
        if len(own) > 2 and gaps.min() < 0.25 * bones[top].length:
            parents[top] = int(main[gaps.argmin()])
    pairs = zip(bones, parents, strict=True)
    return Skeleton(tuple(replace(b, parent=p) for b, p in pairs))
