import bpy

walk = bpy.context.object.surefoot.walk
walk.reset_manner()
walk.moods.stealthy = 1.0
walk.moods.timid = 0.35
walk.moods.bouncy = 0.35
