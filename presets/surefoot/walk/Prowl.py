import bpy

walk = bpy.context.object.surefoot.walk
walk.reset_manner()
walk.moods.stealthy = 0.75
walk.moods.heavy = 0.3
walk.amounts.twist = 1.5
