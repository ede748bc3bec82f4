"""Find what moves each control's parent, since its channels are relative to that."""

from dataclasses import replace

import numpy as np

from ..anatomy.rig import Rig
from .control import OBSERVED, STILL, TORSO, Control
from .probe import ALIKE, Probe


def with_carriers(
    rig: Rig,
    chosen: dict[int, Control],
    probes: list[Probe],
    real_parents: list[int],
    walked: list[int],
) -> list[Control]:
    """`probes` are those of the chosen controls that were tried. The rest guide an IK chain."""
    errors = {p.bone: p.turn_errors for p in probes if p.turned is not None and chosen[p.bone].turn}
    controls = []
    guided = set(chosen) - {probe.bone for probe in probes}
    for control in chosen.values():
        parent = real_parents[control.bone]
        others = {bone: e for bone, e in errors.items() if bone != control.bone and parent >= 0}
        holders = [bone for bone, (following, _) in others.items() if following[parent] < ALIKE]
        nearest = min(holders, key=lambda bone: (errors[bone][0] < ALIKE).sum(), default=None)
        carrier = (
            parent if parent in walked else STILL if nearest is None else chosen[nearest].follows
        )
        if control.bone in guided and parent in guided:
            controls.append(replace(control, carrier=chosen[parent].follows))
            continue
        rest = [probe for probe in probes if probe.bone not in (control.bone, nearest)]
        in_leg = any(control.follows in leg.bones.all for leg in rig.legs)
        if in_leg and parent >= 0 and any(probe.parts(parent, nearest) for probe in rest):
            carrier = OBSERVED  # the rig's own IK swings the parent, as with a paw's heel
        controls.append(replace(control, carrier=carrier))
    return controls


def on_trunk(control: Control, parent: int, bending: list[Probe], bent: list[int]) -> Control:
    """Where the torso carries a control, find the part of the trunk that does."""
    if control.carrier != TORSO or not bending:
        return control
    turns = np.concatenate([p.axial[..., :3, :3] for p in bending if p.axial is not None])
    options = np.concatenate([np.broadcast_to(np.eye(3), turns[:, :1].shape), turns[:, bent]], 1)
    errors = np.abs(options - turns[:, parent, None]).sum(axis=(0, 2, 3)).round(3)
    return replace(control, carrier=[TORSO, *bent][errors.argmin()])
