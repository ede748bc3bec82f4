"""Build bodies at random, with the oddities that other people's rigs have, and say what they are.

Each is modelled facing -Y, with legs about one unit long, and then scaled, turned and renamed.
"""

from dataclasses import dataclass, field

import bpy
import numpy as np
from mathutils import Matrix

from support.rigs.bodies import creature
from surefoot.addon.demo.modelling import Part, mirrored

PLANS = ("upright", "level", "four legs", "sprawled")


@dataclass
class Body:
    """Bones are named as they were modelled; `names` gives what they are called now."""

    random: np.random.Generator
    plan: str
    parts: list[Part] = field(default_factory=lambda: [Part("root", "", (0, 0, 0), (0, 0.3, 0))])
    legs: list[tuple[str, str]] = field(default_factory=list)  # the hip and the foot, on the left
    arms: list[str] = field(default_factory=list)
    oddities: list[str] = field(default_factory=list)
    names: dict[str, str] = field(default_factory=dict)
    obj: bpy.types.Object = None
    forward: np.ndarray = None
    leg_length: float = 1.0

    def has(self, oddity, chance):
        if found := self.random.random() < chance:
            self.oddities.append(oddity)
        return found

    def pick(self, *options):
        self.oddities.append(options[self.random.integers(len(options))])
        return self.oddities[-1]

    def between(self, low, high):
        return float(self.random.uniform(low, high))

    def chain(self, stem, parent, points, radius, side=".L"):
        """Returns the names of its bones."""
        names = [f"{stem}{i}{side}" for i in range(len(points) - 1)]
        for name, head, tail in zip(names, points, points[1:], strict=False):
            self.parts.append(Part(name, parent, tuple(head), tuple(tail), (radius, radius)))
            parent = name
        return names


def random_body(seed):
    random = np.random.default_rng(seed)
    body = Body(random, PLANS[seed % len(PLANS)])
    (upright, level, four_legs, sprawled)[seed % len(PLANS)](body)
    body.obj = creature(mirrored(body.parts))
    disguise(body)
    return body


def upright(body):
    height = body.between(0.6, 1.5)
    width = body.between(0.1, 0.3)
    lean = body.between(0, 0.2)
    spine = [(0, -lean * share**2, 1.03 + height * share) for share in (0, 0.25, 0.55, 0.8, 0.9)]
    back = body.chain("spine", "root", spine, 0.8 * width, "")
    head(body, back[-1], spine[-1], (0, -0.1, 1))
    upright_legs(body, [(back[0], width, 0.0, ("forward", "forward", "forward", "outward"))])

    count = body.pick(1, 2, 3, 3)
    shoulder = np.add(spine[3], (width + 0.1, 0, -0.03))
    if body.has("long arms", 0.25):
        wrist = np.array([width + 0.4, -0.15, body.between(0.2, 0.45)])
    else:
        wrist = shoulder + body.between(0.6, 1.0) * np.array([1, 0, -body.between(0, 0.3)])
    holder = back[-1] if body.has("arms on the neck", 0.3) else back[-2]
    if count == 3 and body.has("collar bones", 0.5):
        (holder,) = body.chain("collar", holder, [shoulder * (0.1, 1, 1), shoulder], 0.04)
    shares = {1: (0, 1), 2: (0, 0.5, 1), 3: (0, 0.45, 0.85, 1)}[count]
    body.arms = body.chain("arm", holder, shoulder + np.outer(shares, wrist - shoulder), 0.05)

    if body.has("dragging tail", 0.25):
        tail(body, back[0], (0, 0.15, 1.0), True)
    if body.has("wings", 0.2):
        wings(body, back[-2], np.add(spine[3], (0.08, 0.15, 0)))


def level(body):
    width = body.between(0.12, 0.25)
    spine = [(0, 0.1, 1.05), (0, -0.25, 1.1), (0, -0.55, 1.2), (0, -0.75, body.between(1.25, 1.5))]
    back = body.chain("spine", "root", spine, 0.2, "")
    head(body, back[-1], spine[-1], (0, -1, 0))
    upright_legs(body, [(back[0], width, 0.0, ("forward", "backward", "zigzag", "zigzag"))])
    tail(body, back[0], (0, 0.2, 1.05), body.has("dragging tail", 0.5))
    if body.has("wings", 0.5):
        wings(body, back[1], (0.15, -0.4, 1.25))
    else:
        body.chain("paw", back[1], [(0.15, -0.5, 1.05), (0.2, -0.5, 0.8), (0.2, -0.7, 0.7)], 0.03)


def four_legs(body):
    half = body.between(0.4, 1.1)
    width = body.between(0.12, 0.35)
    spine = [(0, y, 1.08) for y in np.linspace(half, -half, 4)]
    spine.append((0, -half - 0.35, body.between(1.1, 1.7)))
    back = body.chain("spine", "root", spine, 0.2, "")
    head(body, back[-1], spine[-1], (0, -1, -0.2))
    ends = [
        (back[2], width, -half, ("backward", "straight")),
        (back[0], width, half, ("forward", "zigzag")),
    ]
    upright_legs(body, ends)
    if body.has("tail", 0.8):
        tail(body, back[0], (0, half + 0.15, 1.08), body.has("dragging tail", 0.4))
    if body.has("wings", 0.25):
        wings(body, back[1], (0.15, -0.3 * half, 1.25))


def sprawled(body):
    pairs = body.pick(2, 3, 4, 5)
    height = body.between(0.12, 0.35)
    half = 0.07 * pairs
    spine = [(0, half, height), (0, -half, height), (0, -half - 0.1, height)]
    back = body.chain("spine", "root", spine, 0.09, "")
    head(body, back[-1], spine[-1], (0, -1, 0), 0.06)
    body.chain("belly", back[0], [(0, half + 0.1, height), (0, half + 0.45, height)], 0.11, "")

    fan = body.between(0.5, 1.0)
    knee = height + body.between(0.1, 0.3)
    profile = body.pick(
        ((0, height), (0.35, knee), (0.75, 0.02)),
        ((0, height), (0.3, knee), (0.58, 0.7 * knee), (0.72, 0.02)),
    )
    anchored = body.has("anchors", 0.4)
    loose = body.has("loose feet", 0.2)
    for pair, along in enumerate(np.linspace(-1, 1, pairs)):
        way = body.between(0.9, 1.1) * np.array([np.cos(fan * along), np.sin(fan * along), 0])
        points = [(0.12, half * along, z) + out * way for out, z in profile]
        parent = back[0]
        if anchored:
            (parent,) = body.chain(f"anchor{pair}.", parent, [(0, 0, height), points[0]], 0.02)
        names = body.chain(f"leg{pair}.", parent, points, 0.022)
        foot = [""]
        if loose:
            foot = body.chain(f"foot{pair}.", "root", [points[-1], points[-1] + 0.1 * way], 0.025)
        body.legs.append((names[0], foot[0]))

    if pairs > 2 and body.has("claws", 0.4):
        low = body.between(0.1, 0.2)
        arm = [(0.1, -half - 0.1, height), (0.3, -half - 0.3, height), (0.25, -half - 0.55, low)]
        wrist = body.chain("claw", back[-1], arm, 0.04)[-1]
        for n, x in enumerate((0.14, 0.3)):
            body.chain(f"pincer{n}.", wrist, [arm[-1], (x, -half - 0.85, low)], 0.06)


def head(body, neck, start, way, size=0.13):
    end = np.add(start, 1.5 * size * np.array(way))
    (skull,) = body.chain("head", neck, [start, end], size, "")
    ahead = np.add(end, (0, -0.8 * size, 0))
    body.chain("jaw", skull, [ahead - (0, 0, size / 2), ahead - (0, size, size / 2)], size / 3, "")
    body.chain("eye", skull, [ahead + (size / 2, 0, 0), ahead + (size / 2, -0.02, 0)], size / 5)


def tail(body, parent, start, drags):
    drops = (0, 0.45, 0.85, 0.96, 0.96) if drags else (0, 0.05, 0.1, 0.1, body.between(-0.5, 0.2))
    curl = body.between(-0.3, 0.3) * drags
    points = [
        np.add(start, (curl * (i / 4) ** 2, 0.3 * i, -start[2] * drop))
        for i, drop in enumerate(drops)
    ]
    body.chain("tail", parent, points, 0.05, "")


def wings(body, parent, start):
    low = body.between(0.18, 0.8)
    points = [start, np.add(start, (0.6, 0.1, 0.5)), np.add(start, (1.2, 0.3, 0.2))]
    names = body.chain("wing", parent, [*points, (start[0] + 1.3, start[1] + 1.2, low)], 0.04)
    body.chain("feather", names[0], [points[1], np.add(points[1], (0.1, 0.8, -0.5))], 0.03)


def upright_legs(body, ends):
    """`ends` has the parent, the half width, the Y and the possible knees of each pair."""
    kneeless = body.has("no knees", 0.15)
    foot_kind = body.pick("pegs", "feet", "feet and toes", "feet and toes", "claws")
    hung_from = (
        body.pick("shin", "shin", "shin", "root", "IK bone") if "feet" in foot_kind else "shin"
    )
    ankle = 0.04 if foot_kind == "pegs" else body.between(0.07, 0.13)
    radius = body.between(0.04, 0.08)
    stub = body.pick("no stub", "no stub", "pelvis stub")

    for pair, (parent, x, y, knees) in enumerate(ends):
        points = [(x, y, 1.0), (x, y, ankle)] if kneeless else leg_joints(body, x, y, ankle, knees)
        if stub == "pelvis stub":
            start = (x * body.between(0, 0.4), y + body.between(-0.1, 0.1), body.between(1.0, 1.12))
            (parent,) = body.chain(f"stub{pair}.", parent, [start, points[0]], 0.04)
        names = body.chain(f"leg{pair}.", parent, points, radius)
        parent = {"shin": names[-1], "root": "root", "IK bone": f"target{pair}.L"}[hung_from]
        if hung_from == "IK bone":
            body.parts.append(Part(parent, "root", points[-1], (x, y + 0.2, ankle)))
            body.parts.append(Part(f"pole{pair}.L", "root", (x, y - 1, 0.5), (x, y - 1.1, 0.5)))
        body.legs.append((names[0], foot(body, foot_kind, pair, parent, points[-1])))


def leg_joints(body, x, y, ankle, knees):
    knee = body.pick(*knees)
    bend = body.between(0.02, 0.16)
    middle = ankle + (1 - ankle) * body.between(0.42, 0.58)
    inner = {
        "straight": [(x, y, middle)],
        "forward": [(x, y - bend, middle)],
        "backward": [(x, y + bend + 0.06, middle)],
        "outward": [(x + bend + 0.08, y - 0.03, middle)],
        "zigzag": [(x, y - 0.08 - bend / 2, 0.68), (x, y + 0.06 + bend / 2, 0.36)],
    }[knee]
    points = np.array([(x, y, 1.0), *inner, (x, y, ankle)])
    if knee != "zigzag" and body.has("twist bones", 0.3):
        kink = (0, -body.between(0, 0.025), 0)
        in_thigh = points[0] + body.between(0.25, 0.6) * (points[1] - points[0]) + kink
        points = np.array([points[0], in_thigh, points[1], points[1:].mean(axis=0), points[2]])
    return [tuple(point) for point in points]


def foot(body, kind, pair, parent, ankle):
    x, y, _ = ankle
    length = body.between(0.12, 0.28)
    if kind == "pegs":
        return ""
    if kind == "claws":
        ball = (x, y - length / 2, 0.03)
        (name,) = body.chain(f"foot{pair}.", parent, [ankle, ball], 0.04)
        for n, aside in enumerate((-0.06, 0, 0.06)):
            body.chain(
                f"claw{pair}.{n}.", name, [ball, (x + aside, y - length - 0.04, 0.015)], 0.02
            )
        return name
    points = [ankle, (x, y - length, 0.025)] + [(x, y - 1.4 * length, 0.02)] * (kind != "feet")
    return body.chain(f"foot{pair}.", parent, points, 0.04)[0]


def disguise(body):
    obj = body.obj
    skin = body.obj.children[0]
    size = body.leg_length = float(np.exp(body.between(-2, 3)))
    # A body with nothing to show its front can only be expected to keep to the convention.
    is_plain = "pegs" in body.oddities and body.plan == "upright"
    heading = 0.0 if is_plain else float(body.pick(0, 0, np.pi / 2, np.pi, body.between(-3, 3)))
    turn = Matrix.Rotation(heading, 4, "Z")

    pose = body.pick("at rest", "at rest", "at rest", "turned by its pose", "nose down at rest")
    undone = {
        "at rest": Matrix(),
        "turned by its pose": Matrix.Rotation(0.0 if is_plain else np.pi, 4, "Z"),
        "nose down at rest": Matrix.Rotation(np.pi / 2, 4, "X"),
    }[pose]
    for data in (obj.data, skin.data):
        data.transform(turn @ undone @ Matrix.Scale(size, 4))

    if body.has("no skin", 0.12):
        bpy.data.objects.remove(skin)
    elif body.has("guessed tails", 0.5):
        bpy.ops.object.mode_set(mode="EDIT")
        for bone in obj.data.edit_bones:
            bone.tail = np.add(bone.head, body.random.normal(0, 0.1 * size, 3))
            bone.roll = body.between(-3, 3)
        bpy.ops.object.mode_set(mode="OBJECT")
    bpy.context.view_layer.update()
    root = obj.pose.bones["root"]
    root.matrix = turn @ undone.inverted() @ turn.inverted() @ root.bone.matrix_local

    old = obj.data.bones.keys()
    body.names = dict(zip(old, (f"b{n}" for n in body.random.permutation(len(old))), strict=True))
    for name, new in body.names.items():
        obj.data.bones[name].name = new
    body.forward = np.array([np.sin(heading), -np.cos(heading), 0])


def misreadings(body):
    """How what Set Up Rig stored differs from what was built."""
    settings = body.obj.surefoot
    modelled = {new: old for old, new in body.names.items()} | {"": ""}
    found = sorted((modelled[leg.hip], modelled[leg.foot]) for leg in settings.legs)
    built = sorted(body.legs + [tuple(x.replace(".L", ".R") for x in leg) for leg in body.legs])
    wrong = [] if found == built else [f"legs {found}, not {built}"]
    if np.array(settings.forward) @ body.forward < np.cos(np.radians(3)):
        wrong.append(f"faces {np.round(settings.forward, 2)}, not {body.forward.round(2)}")
    return wrong
