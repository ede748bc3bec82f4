"""A person, a dog and a spider, in metres, standing at the origin and facing -Y."""

import math

from bpy.types import Collection, Object

from . import outfits
from .modelling import Part, build, mirrored

ROOT = Part("root", "", (0, 0, 0), (0, 0.3, 0))

PERSON = mirrored([
    ROOT,
    Part("pelvis", "root", (0, 0, 0.96), (0, 0, 1.03), (0.11, 0.1), 1.45),
    Part("spine", "pelvis", (0, 0, 1.06), (0, 0, 1.22), (0.09, 0.1), 1.35),
    Part("chest", "spine", (0, 0, 1.24), (0, 0, 1.39), (0.105, 0.115), 1.45),
    Part("neck", "chest", (0, 0, 1.48), (0, -0.01, 1.57), (0.04, 0.04), dark=True),
    Part("head", "neck", (0, -0.025, 1.63), (0, -0.01, 1.69), (0.075, 0.095), 0.9),
    Part("upper_arm.L", "chest", (0.2, 0, 1.43), (0.48, 0.01, 1.43), (0.052, 0.04)),
    Part("forearm.L", "upper_arm.L", (0.48, 0.01, 1.43), (0.73, 0, 1.43), (0.04, 0.028)),
    Part("hand.L", "forearm.L", (0.73, 0, 1.43), (0.84, 0, 1.43), (0.026, 0.034), dark=True),
    Part("thigh.L", "pelvis", (0.09, 0, 0.93), (0.09, -0.015, 0.51), (0.08, 0.055)),
    Part("shin.L", "thigh.L", (0.09, -0.015, 0.51), (0.09, 0.01, 0.09), (0.055, 0.036)),
    Part("foot.L", "shin.L", (0.09, 0.01, 0.09), (0.09, -0.12, 0.025), (0.04, 0.035), 1.2, True),
    Part("heel.L", "foot.L", (0.09, 0.03, 0.03), (0.09, -0.08, 0.025), (0.042, 0.036), 1.1, True),
    Part("toe.L", "foot.L", (0.09, -0.12, 0.025), (0.09, -0.17, 0.018), (0.035, 0.028), 1.3, True),
])  # fmt: skip

PAW = (0.038, 0.03)
DOG = mirrored([
    ROOT,
    Part("pelvis", "root", (0, 0.36, 0.66), (0, 0.16, 0.67), (0.12, 0.105)),
    Part("spine", "pelvis", (0, 0.16, 0.67), (0, -0.08, 0.64), (0.105, 0.14)),
    Part("chest", "spine", (0, -0.08, 0.64), (0, -0.3, 0.64), (0.14, 0.155), 0.9),
    Part("neck", "chest", (0, -0.35, 0.69), (0, -0.52, 0.83), (0.1, 0.07)),
    Part("head", "neck", (0, -0.52, 0.85), (0, -0.6, 0.85), (0.088, 0.075)),
    Part("muzzle", "head", (0, -0.63, 0.83), (0, -0.75, 0.81), (0.048, 0.033), dark=True),
    Part("ear.L", "head", (0.05, -0.51, 0.91), (0.07, -0.5, 1.01), (0.03, 0.006), dark=True),
    Part("tail.1", "pelvis", (0, 0.46, 0.7), (0, 0.6, 0.66), (0.03, 0.04)),
    Part("tail.2", "tail.1", (0, 0.6, 0.66), (0, 0.73, 0.6), (0.04, 0.04)),
    Part("tail.3", "tail.2", (0, 0.73, 0.6), (0, 0.87, 0.59), (0.04, 0.012), dark=True),
    Part("thigh.L", "pelvis", (0.085, 0.37, 0.64), (0.085, 0.28, 0.4), (0.08, 0.045), 0.7),
    Part("shin.L", "thigh.L", (0.085, 0.28, 0.4), (0.085, 0.44, 0.2), (0.04, 0.026)),
    Part("hock.L", "shin.L", (0.085, 0.44, 0.2), (0.085, 0.41, 0.035), (0.026, 0.024)),
    Part("hind_paw.L", "hock.L", (0.085, 0.41, 0.035), (0.085, 0.36, 0.018), PAW, dark=True),
    Part("upper_arm.L", "chest", (0.095, -0.32, 0.62), (0.09, -0.23, 0.38), (0.065, 0.04), 0.7),
    Part("forearm.L", "upper_arm.L", (0.09, -0.23, 0.38), (0.085, -0.29, 0.04), (0.036, 0.024)),
    Part("fore_paw.L", "forearm.L", (0.085, -0.29, 0.035), (0.085, -0.34, 0.018), PAW, dark=True),
])  # fmt: skip


def spider_parts(pairs: int = 4) -> list[Part]:
    parts = [
        ROOT,
        Part("thorax", "root", (0, 0.06, 0.22), (0, -0.1, 0.22), (0.1, 0.1), 1.1),
        Part("head", "thorax", (0, -0.19, 0.24), (0, -0.23, 0.23), (0.07, 0.06), dark=True),
        Part("fang.L", "head", (0.03, -0.28, 0.21), (0.025, -0.32, 0.14), (0.018, 0.005)),
        Part("abdomen", "thorax", (0, 0.26, 0.29), (0, 0.36, 0.31), (0.15, 0.16), dark=True),
    ]
    for pair in range(pairs):
        angle = math.radians(-52 + 104 * pair / (pairs - 1))
        joints = [
            (out * math.cos(angle), -0.02 + out * math.sin(angle), height)
            for out, height in ((0.11, 0.22), (0.34, 0.42), (0.58, 0.32), (0.7, 0.008))
        ]
        parent = "thorax"
        for i, radii in enumerate(((0.028, 0.026), (0.026, 0.02), (0.02, 0.008))):
            name = f"leg{pair + 1}.{i + 1}.L"
            parts.append(Part(name, parent, joints[i], joints[i + 1], radii, dark=i == 2))
            parent = name
    return mirrored(parts)


def biped(collection: Collection) -> Object:
    return build("Person", PERSON, outfits.JACKET, collection, outfits.hiker())


def quadruped(collection: Collection) -> Object:
    coat = (0.8, 0.24, 0.03)
    return build("Dog", DOG, coat, collection, outfits.hound(coat, outfits.WHITE, outfits.JACKET))


def spider(collection: Collection) -> Object:
    return build(
        "Spider", spider_parts(), (0.3, 0.05, 0.38), collection, outfits.spider(outfits.GOLD)
    )
