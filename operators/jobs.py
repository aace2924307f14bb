"""Operators that do long work, often over a range of frames."""

import time
from collections.abc import Iterable

import bpy
from bpy.props import BoolProperty, IntProperty
from bpy.types import Context, Event, Scene

from ..addon.blender.jobs import Job, frame_range, run
from ..core import CurveError
from .base import CurveOperator, Outcome, propose

# How long a job works before the window may redraw, in seconds.
_SLICE = 0.1


class FrameRange(bpy.types.Operator):
    frame_start: IntProperty(name="First Frame", description="By default the scene's", default=1, options={"SKIP_SAVE"})
    frame_end: IntProperty(name="Last Frame", description="By default the scene's", default=250, options={"SKIP_SAVE"})

    def propose_frames(self, scene: Scene) -> None:
        propose(self, frame_start=scene.frame_start, frame_end=scene.frame_end)

    def frames(self, scene: Scene) -> range:
        self.propose_frames(scene)
        return frame_range(self.frame_start, self.frame_end)


class JobOperator(CurveOperator):
    """Long work. From the interface it shows its progress, and Esc cancels it."""

    interactive: BoolProperty(options={"HIDDEN", "SKIP_SAVE"})
    any_selected = True
    _job: Job | None = None

    def job(self, context: Context) -> Job:
        raise NotImplementedError

    def run(self, context: Context) -> Iterable[str]:
        manager = context.window_manager
        manager.progress_begin(0, 1)
        try:
            return run(self.job(context), manager.progress_update)
        finally:
            manager.progress_end()

    def invoke(self, context: Context, _event: Event) -> Outcome:
        self.interactive = True
        return self.execute(context)

    def execute(self, context: Context) -> Outcome:
        interactive, self.interactive = self.interactive, False
        if not interactive or context.window is None:
            return super().execute(context)
        try:
            self._job = self.job(context)
        except CurveError as error:
            return self.fail(error)
        self._timer = context.window_manager.event_timer_add(0.01, window=context.window)
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, context: Context, event: Event) -> Outcome:
        if event.type == "ESC":
            self.cancel(context)
            self.report({"INFO"}, f"{self.bl_label} cancelled")
            return {"CANCELLED"}
        if event.type != "TIMER":
            return {"RUNNING_MODAL"}
        result: Outcome = {"CANCELLED"}
        try:
            until, share = time.monotonic() + _SLICE, next(self._job)
            while time.monotonic() < until:
                share = next(self._job)
            context.workspace.status_text_set(f"{self.bl_label}: {share:.0%}    Esc: cancel")
            result = {"RUNNING_MODAL"}
        except StopIteration as done:
            self.warn(done.value)
            result = {"FINISHED"}
        except CurveError as error:
            self.fail(error)
        finally:
            if result != {"RUNNING_MODAL"}:
                self.cancel(context)
        return result

    def cancel(self, context: Context) -> None:
        # Blender also calls this when a dialog is dismissed, before any work has begun.
        if self._job is None:
            return
        self._job.close()
        context.window_manager.event_timer_remove(self._timer)
        if context.workspace:
            context.workspace.status_text_set(None)
