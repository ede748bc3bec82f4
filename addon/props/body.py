"""The saved settings of a rig's legs and loose chains."""

import bpy

from .declaring import FIXED, BoolProperty, EnumProperty, StringProperty, frame, share, switch

# Files store the numbers of enum items, so these never change.
KNEES = [
    ("AUTO", "As Posed", "Take the direction from the standing pose", 0),
    ("FORWARD", "Forward", "As a person's knee", 1),
    ("BACKWARD", "Backward", "As a dog's elbow", 2),
    ("OUTWARD", "Outward", "Away from the body", 3),
    ("INWARD", "Inward", "Toward the body", 4),
    ("UP", "Up", "As a spider's knee", 5),
]
INJURIES = [
    ("NONE", "Sound", "The leg is not hurt", 0),
    ("LAME", "Lame", "It bears weight briefly, and the body limps", 1),
    ("LOST", "Lost", "It takes no more steps, and is held up", 2),
]


class SurefootLeg(bpy.types.PropertyGroup):
    hip: StringProperty(name="Hip", description="The first bone that swings, such as the thigh")
    shin: StringProperty(
        name="Shin", description="The last bone above the foot. Empty means the foot's parent"
    )
    foot: StringProperty(
        name="Foot", description="The bone that lies on the ground. Empty for a pointed leg"
    )
    toe: StringProperty(name="Toe", description="A bone that stays down while the heel rises")
    knee: EnumProperty(
        name="Knee", description="Which way the first joint points", items=KNEES, options=FIXED
    )
    lift: share("Lift", "When in the walk cycle the foot lifts. Equal to Land means automatic")
    land: share("Land", "When in the walk cycle the foot lands. Equal to Lift means automatic")
    clip_lift: share("Lift", "When in the clip's cycle the foot lifts")
    clip_land: share("Land", "When in the clip's cycle the foot lands")
    sole_from_skin: BoolProperty(
        name="Sole from Skin",
        description="Stand on the skin itself. Turn off to enter the sole's size",
        default=True,
        options=FIXED,
    )
    sole_depth: share(
        "Depth", "From the ankle down to the sole, in leg lengths", most=2.0, least=-1.0
    )
    sole_heel: share(
        "Heel", "From the ankle back to the heel, in leg lengths", most=2.0, least=-1.0
    )
    sole_toe: share(
        "Tip", "From the ankle forward to the tip, in leg lengths", most=2.0, least=-1.0
    )
    sole_width: share("Width", "Across the sole, in leg lengths", most=2.0)
    injury: EnumProperty(
        name="Injury", description="What is wrong with this leg", items=INJURIES, options=FIXED
    )
    injury_frame: frame("From Frame", "The frame in which the leg is hurt", 1)
    severity: share("Severity", "How badly the leg limps", 0.8)
    hide_lost: switch("Hide Leg", "Shrink the lost leg to nothing, rather than hold it up")


class SurefootChain(bpy.types.PropertyGroup):
    bone: StringProperty(name="Bone", description="The first bone of a tail, an ear or the like")
    stiffness: share("Stiffness", "0 swings loosely, and 1 only keeps out of the ground", 0.5)
    thickness: share("Thickness", "From its bones to its skin, in leg lengths", most=2.0)
    is_added: BoolProperty(options={"HIDDEN"})  # by the user, so Set Up Rig keeps it
