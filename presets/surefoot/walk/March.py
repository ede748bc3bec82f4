import bpy

walk = bpy.context.object.surefoot.walk
walk.reset_manner()
walk.moods.proud = 1.0
walk.moods.bouncy = 0.35
walk.amounts.arm_swing = 1.4
walk.amounts.sway = 0.5
walk.amounts.twist = 0.6
walk.irregularity = 0.0
