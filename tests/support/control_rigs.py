"""A person with hand-made IK controls."""

import numpy as np

from support.bodies import changed, creature
from surefoot.addon.demo.creatures import PERSON
from surefoot.addon.demo.modelling import Part, mirrored

CONTROLS = mirrored([
    Part("goal.L", "root", (0.09, 0.01, 0.09), (0.09, 0.2, 0.09)),
    Part("pole.L", "root", (0.09, -0.6, 0.51), (0.09, -0.7, 0.51)),
])  # fmt: skip


def hand_made(foot_parent):
    obj = creature(changed(PERSON, foot={"parent": foot_parent}) + CONTROLS)
    for side in "LR":
        ik = obj.pose.bones[f"shin.{side}"].constraints.new("IK")
        ik.target = ik.pole_target = obj
        ik.subtarget = f"goal.{side}"
        ik.pole_subtarget = f"pole.{side}"
        ik.chain_count = 2
        ik.pole_angle = -np.pi / 2
    return obj
