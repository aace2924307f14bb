"""The main job, with the built zip: model a curve of each family, animate a slider, export and render."""

import bpy

import stage
from packing import ROOT, installed

OUTPUT = ROOT / "demo"
LABELS = {"BEZIER": "Bézier", "H_BEZIER": "h-Bézier", "UMBRAL": "Umbral", "GELFOND": "Gelfond"}


def model() -> None:
    scene = stage.new_scene()
    curves = []
    for index, (family, name) in enumerate(LABELS.items()):
        place = (2.8 * index, 0, 0)
        bpy.ops.gbezier.add(family=family, degree=5, location=place)
        curve = bpy.context.object
        curve.data.bevel_depth = 0.05
        stage.paint(curve, stage.COLOURS[family], shiny=True)
        points = curve.data.gbezier.control_object.data.splines[0].points
        stage.polygon([point.co[:3] for point in points], (place[0], 0, 0.1), 0.008)
        stage.label(name, (place[0], -1.45, 0), 0.3)
        curves.append(curve)

    settings = curves[1].data.gbezier
    for frame, pull in ((1, -1.0), (48, 1.0)):
        settings.pull = pull
        settings.keyframe_insert("pull", frame=frame)
    scene.frame_end = 48
    scene.frame_set(48)

    for obj in scene.objects:
        obj.select_set(obj in curves)
    bpy.context.view_layer.objects.active = curves[1]
    bpy.ops.gbezier.export_mesh(filepath=str(OUTPUT / "curves.obj"))
    bpy.ops.gbezier.export_mesh(filepath=str(OUTPUT / "curves.glb"), animation=True)
    stage.sunlight()
    stage.render(OUTPUT / "curves.png", 1200)
    bpy.ops.wm.save_as_mainfile(filepath=str(OUTPUT / "curves.blend"))


if __name__ == "__main__":
    OUTPUT.mkdir(exist_ok=True)
    with installed():
        model()
    print(f"Wrote curves.blend, curves.obj, curves.glb and curves.png to {OUTPUT}")
