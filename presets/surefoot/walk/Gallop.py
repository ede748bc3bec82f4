import bpy

walk = bpy.context.object.surefoot.walk
walk.reset_manner()
walk.gait = "GALLOP" if len(walk.id_data.surefoot.legs) == 4 else "RUN"
