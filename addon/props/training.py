"""The saved settings of training."""

from typing import Any

import bpy

from ...core.neural.model import MOST_EXPERTS, MOST_WIDTH
from .declaring import (
    FIXED,
    CollectionProperty,
    EnumProperty,
    FloatProperty,
    IntProperty,
    PointerProperty,
    highlight,
    item_name,
    seed,
    switch,
)

# Files store the numbers of enum items, so these never change.
CHOICES = [
    ("IDLE", "Idle", "Standing still", 0),
    ("MOVE", "Move", "Walking, running or turning", 1),
    ("JUMP", "Jump", "Leaping", 2),
    ("SIT", "Sit", "Sitting", 3),
    ("LIE", "Lie Down", "Lying down", 4),
    ("STAND", "Rear Up", "Rearing up on the hind legs", 5),
    ("SNEAK", "Sneak", "Walking low", 6),
    ("EAT", "Eat", "Eating", 7),
    ("HYDRATE", "Lift a Leg", "Lifting a hind leg", 8),
    ("SKIP", "Leave Out", "Do not learn from these frames", 9),
]
FAULTS = [
    ("FLOATING", "Floating", "Off the floor for too long, so left out", 10),
    ("FROZEN", "Frozen", "Stopped dead, so left out", 11),
    ("CUT", "Cut", "A leap from one pose to another, so left out", 12),
]
SIZES = [
    ("SMALL", "Small", "4 experts of 128. Quick, for a few clips or a first look", 1),
    ("MEDIUM", "Medium", "4 experts of 256", 0),
    ("PUBLISHED", "Published", "8 experts of 512, as in the paper. It takes five times as long", 2),
    ("CUSTOM", "Custom", "Choose the experts and their width", 3),
]
SHAPES = {"SMALL": (4, 128), "MEDIUM": (4, 256), "PUBLISHED": (8, 512)}


def _count(name: str, description: str, default: int, least: int, most: int) -> Any:
    return IntProperty(
        name=name, description=description, default=default, min=least, max=most, options=FIXED
    )


def _frame(name: str, description: str) -> Any:
    return _count(name, description, 1, -1_048_574, 1_048_574)


def _minutes(name: str, description: str) -> Any:
    return FloatProperty(name=name, description=description, min=0.0, max=1e4, options=FIXED)


class SurefootLabel(bpy.types.PropertyGroup):
    style: EnumProperty(
        name="Style", description="What these frames show", items=CHOICES, options=FIXED
    )
    start: _frame("Start", "The first frame of the clip that has this style")
    end: _frame("End", "The last frame of the clip that has this style")


class SurefootStretch(bpy.types.PropertyGroup):
    style: EnumProperty(
        name="Style", description="What was found here", items=CHOICES + FAULTS, options=FIXED
    )
    start: _frame("Start", "Its first frame")
    end: _frame("End", "Its last frame")


class SurefootTrainingClip(bpy.types.PropertyGroup):
    action: PointerProperty(
        name="Action", description="Motion of this rig over level ground", type=bpy.types.Action
    )
    enabled: switch("Use", "Learn from this clip", True)
    fps: FloatProperty(
        name="Frame Rate", description="The action's frames in a second. 0 is the scene's",
        min=0.0, max=2000.0, options=FIXED,
    )  # fmt: skip
    labels: CollectionProperty(type=SurefootLabel)
    active_label: highlight("Label")
    found: CollectionProperty(type=SurefootStretch)
    active_found: highlight("Stretch")


class SurefootTally(bpy.types.PropertyGroup):
    name: item_name("A style, or a reason for leaving frames out")
    minutes: _minutes("Minutes", "In the clips, before mirroring")
    made: _minutes("Made", "Minutes made by putting the style on other frames")


class SurefootTraining(bpy.types.PropertyGroup):
    clips: CollectionProperty(type=SurefootTrainingClip)
    active_clip: highlight("Clip")
    tallies: CollectionProperty(type=SurefootTally)
    practice: switch(
        "Practice Walks",
        "Add turns, stops and postures by the Gait controller. It is on if no clip stands still",
    )
    mirror: switch("Mirror", "Learn each clip with left and right swapped too", True)
    make_styles: switch(
        "Make Styles", "Make Sneak, Eat and Lift a Leg by putting those postures on the clips", True
    )
    size: EnumProperty(
        name="Size", description="How large a network to train", items=SIZES, default="MEDIUM",
        options=FIXED,
    )  # fmt: skip
    experts: _count("Experts", "Networks that the gate blends", 4, 1, MOST_EXPERTS)
    width: _count("Width", "Units in each hidden layer", 256, 8, MOST_WIDTH)
    effort: FloatProperty(
        name="Effort", description="A factor on how long it trains", default=1.0, min=0.001,
        max=100.0, soft_min=0.1, soft_max=4.0, options=FIXED,
    )  # fmt: skip
    show_losses: switch("Show Error", "Plot the latest training's error in the viewport", True)
    seed: seed("Another number gives another network")


CLASSES = (SurefootLabel, SurefootStretch, SurefootTrainingClip, SurefootTally, SurefootTraining)
