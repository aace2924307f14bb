"""Inside a Blender window: plays a scenario with simulated events.

A scenario is a generator that takes a `Puppet`. Each `yield` lets Blender handle events and redraw.
"""

import os
import runpy
import sys
import traceback
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from bpy_extras.view3d_utils import location_3d_to_region_2d
from mathutils import Vector

Steps = Iterator[None]


class Puppet:
    def __init__(self, folder: Path, window_number: int = 0) -> None:
        self.folder, self._window_number = folder, window_number
        self.mouse = np.array([500.0, 400.0])

    @property
    def window(self) -> Any:
        return bpy.context.window_manager.windows[self._window_number]

    def area(self, kind: str = "VIEW_3D") -> Any:
        return next(area for area in self.window.screen.areas if area.type == kind)

    def region(self, kind: str = "WINDOW") -> Any:
        return next(region for region in self.area().regions if region.type == kind)

    def in_viewport(self) -> Any:
        return bpy.context.temp_override(window=self.window, area=self.area(), region=self.region())

    def look_down(self, centre: Sequence[float] = (0, 0, 0), distance: float = 4.5) -> Steps:
        view = self.region().data
        view.view_perspective, view.view_rotation = "ORTHO", (1, 0, 0, 0)
        view.view_location, view.view_distance = centre, distance
        yield from self.wait()

    def pixel(self, point: Sequence[float]) -> Any:
        region = self.region()
        return np.array(location_3d_to_region_2d(region, region.data, Vector(point))) + np.array([region.x, region.y])

    def wait(self, rounds: int = 4) -> Steps:
        yield from [None] * rounds

    def until(self, condition: Callable[[], Any], rounds: int = 600) -> Steps:
        for _ in range(rounds):
            if condition():
                return
            yield
        raise AssertionError("The condition never came true")

    def event(self, kind: str, value: str, **options: Any) -> Steps:
        self.window.event_simulate(kind, value, x=round(self.mouse[0]), y=round(self.mouse[1]), **options)
        yield from self.wait(2)

    def move(self, pixel: Any, steps: int = 2, **modifiers: bool) -> Steps:
        for stop in np.linspace(self.mouse, pixel, steps + 1)[1:]:
            self.mouse = stop
            yield from self.event("MOUSEMOVE", "NOTHING", **modifiers)

    def press(self, kind: str, **modifiers: bool) -> Steps:
        yield from self.event(kind, "PRESS", **modifiers)
        yield from self.event(kind, "RELEASE", **modifiers)

    def click(self, pixel: Any, button: str = "LEFTMOUSE", **modifiers: bool) -> Steps:
        yield from self.move(pixel)
        yield from self.press(button, **modifiers)

    def stroke(self, pixels: Sequence[Any]) -> Steps:
        """Drag along the pixels, several of them between two redraws as with a real mouse."""
        yield from self.move(pixels[0])
        yield from self.event("LEFTMOUSE", "PRESS")
        for first in range(1, len(pixels), 6):
            *passed, last = pixels[first : first + 6]
            for x, y in passed:
                self.window.event_simulate("MOUSEMOVE", "NOTHING", x=round(x), y=round(y))
            yield from self.move(last, 1)
        yield from self.event("LEFTMOUSE", "RELEASE")

    def show_panel(self) -> Steps:
        self.area().spaces[0].show_region_ui = True
        yield from self.wait()
        self.region("UI").active_panel_category = "Curve"
        self.area().tag_redraw()
        yield from self.wait()

    def type(self, text: str) -> Steps:
        digits = ["ZERO", "ONE", "TWO", "THREE", "FOUR", "FIVE", "SIX", "SEVEN", "EIGHT", "NINE"]
        for letter in text:
            kind = (
                digits[int(letter)] if letter.isdigit() else {" ": "SPACE", ".": "PERIOD"}.get(letter, letter.upper())
            )
            yield from self.event(kind, "PRESS", unicode=letter)
            yield from self.event(kind, "RELEASE")

    def search(self, text: str) -> Steps:
        """Run a menu entry through F3."""
        yield from self.press("F3")
        yield from self.type(text)
        yield from self.press("RET")
        yield from self.wait()

    def shoot(self, name: str) -> Steps:
        for area in self.window.screen.areas:
            area.tag_redraw()
        yield from self.wait()
        (self.folder / "request").write_text(os.environ["DISPLAY"])
        request = (self.folder / "request").rename(self.folder / f"{name}.shot")
        yield from self.until(lambda: not request.exists())


def _play(archive: str, script: str, name: str, folder: str) -> Steps:
    sys.path.insert(0, str(Path(__file__).parent))
    from packing import install
    from window import DONE

    puppet = Puppet(Path(folder))
    yield from puppet.wait()
    # The splash screen goes at the first key.
    yield from puppet.move(puppet.mouse)
    yield from puppet.press("ESC")
    with puppet.in_viewport():
        install(Path(archive))
        bpy.data.batch_remove(list(bpy.data.objects))
        bpy.ops.ed.undo_push()
    yield from puppet.look_down()
    yield from runpy.run_path(script)[name](puppet)
    print(DONE, flush=True)


def _advance(steps: Steps) -> float | None:
    try:
        next(steps)
    except Exception as error:
        if not isinstance(error, StopIteration):
            traceback.print_exc()
        with bpy.context.temp_override(window=bpy.context.window_manager.windows[0]):
            bpy.ops.wm.quit_blender()
        return None
    return 0.01


if __name__ == "__main__":
    preferences = bpy.context.preferences
    preferences.view.use_save_prompt = preferences.view.show_splash = preferences.view.show_tooltips = False
    preferences.view.smooth_view = 0
    scenario = _play(*sys.argv[sys.argv.index("--") + 1 :])
    bpy.app.timers.register(lambda: _advance(scenario), first_interval=0.3, persistent=True)
