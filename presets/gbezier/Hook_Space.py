import bpy

bpy.ops.gbezier.apply_preset("EXEC_DEFAULT", True, version=1, family="GELFOND", master=1, space="HOOK")
