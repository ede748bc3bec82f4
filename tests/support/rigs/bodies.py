"""Creatures to test on, and ways to vary them."""

from dataclasses import replace

import bpy
import numpy as np
from mathutils import Vector

from surefoot.addon.demo.creatures import DOG, PERSON, spider_parts
from surefoot.addon.demo.modelling import Part, build

SPIDER = spider_parts()
BODIES = {"person": PERSON, "dog": DOG, "spider": SPIDER, "ant": spider_parts(3)}
LEFT_LEG = ("thigh.L", "shin.L", "foot.L", "toe.L")
TAIL = [
    Part("tail1", "pelvis", (0, 0.1, 0.92), (0, 0.4, 0.5), (0.07, 0.05)),
    Part("tail2", "tail1", (0, 0.4, 0.5), (0, 0.6, 0.1), (0.05, 0.04)),
    Part("tail3", "tail2", (0, 0.6, 0.1), (0, 1.0, 0.02), (0.04, 0.03)),
]


def creature(parts=PERSON):
    return build("Rig", parts, (0.5, 0.5, 0.5), bpy.context.scene.collection)


def changed(parts, **by_name):
    """Parts with fields replaced on both sides, by the name before the dot."""
    result = []
    for part in parts:
        fields = dict(by_name.get(part.name.split(".")[0], {}))
        if part.name.endswith(".R"):
            fields |= {k: (-v[0], *v[1:]) for k, v in fields.items() if k in ("head", "tail")}
            fields |= {k: v.replace(".L", ".R") for k, v in fields.items() if k == "parent"}
        result.append(replace(part, **fields))
    return result


def with_any_rolls(obj, seed):
    """Tails and rolls point anywhere, as after some imports."""
    random = np.random.default_rng(seed)
    bpy.ops.object.mode_set(mode="EDIT")
    for bone in obj.data.edit_bones:
        bone.use_connect = False
    for bone in obj.data.edit_bones:
        bone.tail = bone.head + Vector(random.normal(0, 0.1, 3))
        bone.roll = random.uniform(-3, 3)
    bpy.ops.object.mode_set(mode="OBJECT")
    return obj
