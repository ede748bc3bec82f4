import bpy

walk = bpy.context.object.surefoot.walk
walk.reset_manner()
walk.moods.stealthy = 0.8
walk.moods.tired = 0.25
walk.moods.relaxed = 0.2
walk.amounts.twist = 1.5
