import bpy

bpy.ops.gbezier.apply_preset("EXEC_DEFAULT", True, version=1, family="GELFOND", master=2, space="GEOMETRIC")
