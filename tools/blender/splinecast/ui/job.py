"""Runs an operator's work: to the end when a script calls it, and between redraws when a user does."""
import time

import bpy

from ..plain.program import Program, open_program
from ..plain.task import Failure, Progress, Task
from .preferences import preferred_program

_TICK_SECONDS = 0.05
# Other input is held back while a job runs, because it could delete what the job works on.
_NAVIGATION = {"MIDDLEMOUSE", "WHEELUPMOUSE", "WHEELDOWNMOUSE", "TRACKPADPAN", "TRACKPADZOOM", "MOUSEROTATE",
               "NDOF_MOTION", "MOUSEMOVE", "TIMER", "TIMER1", "TIMER_REPORT", "WINDOW_DEACTIVATE"}


class Job(bpy.types.Operator):  # type: ignore[misc]
    """A subclass gives work(), and sets `interactive` in invoke()."""
    interactive = False

    def work(self, context: bpy.types.Context, program: Program) -> Task[str]:
        """Returns the summary for the user."""
        raise NotImplementedError

    def execute(self, context: bpy.types.Context) -> set[str]:
        self._warnings: list[str] = []
        self._task = self._run(preferred_program(context))
        if bpy.app.background or not self.interactive:
            return self._advance(float("inf"))
        self.interactive = False  # Adjust Last Operation must block.
        manager = context.window_manager
        self._timer = manager.event_timer_add(_TICK_SECONDS, window=context.window)
        manager.progress_begin(0, 100)
        manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        if event.type == "ESC":
            self.cancel(context)
            self.report({"WARNING"}, f"{self.bl_label} was cancelled")
            return {"CANCELLED"}
        if event.type != "TIMER":
            return {"PASS_THROUGH"} if event.type in _NAVIGATION else {"RUNNING_MODAL"}
        outcome = {"CANCELLED"}
        try:
            outcome = self._advance(_TICK_SECONDS / 2)
        finally:
            if outcome != {"RUNNING_MODAL"}:
                self.cancel(context)
        return outcome

    def cancel(self, context: bpy.types.Context) -> None:
        """Blender calls it too: when a file is loaded, a window is closed, or the file browser is dismissed."""
        timer, self._timer = getattr(self, "_timer", None), None
        if timer:
            self._task.close()
            context.window_manager.event_timer_remove(timer)
            context.window_manager.progress_end()
            if context.workspace:
                context.workspace.status_text_set(None)

    def _run(self, preferred: str) -> Task[str]:
        with open_program(preferred, self._warnings) as program:
            return (yield from self.work(bpy.context, program))

    def _advance(self, seconds: float) -> set[str]:
        deadline = time.monotonic() + seconds
        try:
            progress = next(self._task)
            while time.monotonic() < deadline:
                progress = next(self._task)
        except StopIteration as finished:
            self.report({"INFO"}, finished.value)
            for warning in dict.fromkeys(self._warnings):
                self.report({"WARNING"}, warning)
            return {"FINISHED"}
        except (Failure, OSError) as failure:
            self.report({"ERROR"}, str(failure))
            return {"CANCELLED"}
        self._show(progress)
        return {"RUNNING_MODAL"}

    def _show(self, progress: Progress) -> None:
        percent = round(100 * progress.fraction)
        bpy.context.window_manager.progress_update(percent)
        bpy.context.workspace.status_text_set(f"{self.bl_label}: {progress.stage}, {percent}%. Esc cancels")
