"""A user's hands and eyes in a real window. Each generator yields seconds to wait."""

import os
import subprocess
import sys
import time
import traceback
from importlib import import_module
from pathlib import Path

import bpy
from bpy_extras.view3d_utils import location_3d_to_region_2d

ROW = 12  # pixels between looks; less than any button's height


def module(name):
    return import_module(f"bl_ext.user_default.surefoot.{name}")


class Hands:
    def __init__(self, panels, pictures):
        self.panels = panels
        self.pictures = pictures
        self.drawn = set()
        self.faults = []
        self._mouse = (0, 0)
        self._registered = panels

    @property
    def window(self):
        return bpy.context.window_manager.windows[0]

    @property
    def area(self):
        return next(area for area in self.window.screen.areas if area.type == "VIEW_3D")

    def region(self, kind="UI"):
        return next(region for region in self.area.regions if region.type == kind)

    def context(self, kind="WINDOW"):
        return bpy.context.temp_override(
            window=self.window, area=self.area, region=self.region(kind)
        )

    def running(self):
        return [each.bl_idname for each in self.window.modal_operators if each]

    def send(self, kind, value, **modifiers):
        self.window.event_simulate(kind, value, x=self._mouse[0], y=self._mouse[1], **modifiers)
        yield 0.01
        yield 0.01

    def tap(self, kind, **modifiers):
        for value in ("PRESS", "RELEASE"):
            yield from self.send(kind, value, **modifiers)

    def point(self, x, y):
        self._mouse = int(x), int(y)
        yield from self.send("MOUSEMOVE", "NOTHING")

    def point_at(self, place):
        view = self.region("WINDOW")
        x, y = location_3d_to_region_2d(view, view.data, place)
        yield from self.point(view.x + x, view.y + y)

    def until(self, condition, seconds=60):
        deadline = time.monotonic() + seconds
        while not condition():
            assert time.monotonic() < deadline, "It never happened"
            yield 0.05

    def press(self, operator, wait=True, across=0.3):
        """Click an operator's button, which is found by hovering down the sidebar."""
        side = self.region()
        manager = bpy.context.window_manager
        for down in range(ROW, side.height, ROW):
            yield from self.point(side.x + across * side.width, side.y + side.height - down)
            with self.context("UI"):
                if not bpy.ops.ui.copy_python_command_button.poll():
                    continue
                bpy.ops.ui.copy_python_command_button()
            if manager.clipboard.startswith(f"bpy.ops.surefoot.{operator}("):
                yield from self.tap("LEFTMOUSE")
                yield from self.until(lambda: not (wait and self.running()))
                return
        raise AssertionError(f"There is no button for {operator}")

    def drag_slider(self, name, pixels):
        """To the right. It is found as a button is."""
        side = self.region()
        for down in range(ROW, side.height, ROW):
            x = side.x + 0.3 * side.width
            y = side.y + side.height - down
            yield from self.point(x, y)
            with self.context("UI"):
                hovered = bpy.context.property
            if hovered and hovered[1].endswith(name):
                yield from self.send("LEFTMOUSE", "PRESS")
                for moved in range(5, pixels + 1, 5):
                    yield from self.point(x + moved, y)
                yield from self.send("LEFTMOUSE", "RELEASE")
                return
        raise AssertionError(f"There is no slider for {name}")

    def choose_folder(self, folder):
        """In the file browser that is about to open."""
        windows = bpy.context.window_manager.windows
        yield from self.until(lambda: len(windows) == 2)
        yield 0.5
        browser = windows[1].screen.areas[0]
        browser.spaces.active.params.directory = folder.encode()
        with bpy.context.temp_override(window=windows[1], area=browser):
            bpy.ops.file.execute()

    def unfold(self, *names, children=False):
        """Show only these panels, open, in their job. Their parents come too, but empty.

        No script can open a panel, so each is replaced by a copy that starts open.
        """
        by_name = {panel.__name__: panel for panel in self.panels}

        def lineage(name):
            return [name, *lineage(getattr(by_name[name], "bl_parent_id", ""))] if name else []

        asked = {f"SUREFOOT_PT_{name}" for name in names}
        asked |= {name for name in by_name if children and asked & set(lineage(name))}
        shown = {each for name in asked for each in lineage(name)}
        self._show([by_name["SUREFOOT_PT_jobs"]])
        for panel in (each for each in self.panels if each.__name__ in shown):
            parent = getattr(panel, "bl_parent_id", "")
            fields = {"bl_options": set(), "bl_parent_id": parent and f"{parent}_open"}
            fields["draw"] = self._watch(panel) if panel.__name__ in asked else lambda _, __: None
            copy = type(f"{panel.__name__}_open", (panel,), fields)
            bpy.utils.register_class(copy)
            self._registered.append(copy)
            if panel.job:
                bpy.context.window_manager.surefoot_job = panel.job
        yield from self.redraw()

    def choose_job(self, job):
        """With the panels as a user first finds them."""
        self._show(self.panels)
        bpy.context.window_manager.surefoot_job = job
        yield from self.redraw()

    def _show(self, panels):
        for panel in reversed(self._registered):
            bpy.utils.unregister_class(panel)
        self._registered = list(panels)
        for panel in panels:
            bpy.utils.register_class(panel)

    def _watch(self, panel):
        def draw(shown, context):
            self.drawn.add(panel)
            try:
                panel.draw(shown, context)
            except Exception as error:  # Blender would only print it
                self.faults.append(f"{panel.__name__}: {error!r}")

        return draw

    def redraw(self):
        self.area.tag_redraw()
        yield 0.1
        yield 0.1

    def photograph(self, name, region=None):
        yield from self.point(self.area.x + 100, self.area.y + 5)
        yield from self.redraw()
        crop = []
        if region:
            top = self.window.height - region.y - region.height
            crop = ["-crop", f"{region.width}x{region.height}+{region.x}+{top}", "+repage"]
        subprocess.run(
            ["import", "-window", "root", *crop, self.pictures / f"{name}.png"], check=True
        )


def perform(*steps):
    """Run each in turn from a timer, and end Blender with the outcome."""

    def all_steps():
        classes = module("panels").CLASSES
        hands = Hands([x for x in classes if issubclass(x, bpy.types.Panel)], Path(sys.argv[-1]))
        for step in steps:
            yield from step(hands)
            assert not hands.faults, hands.faults
            print("Passed:", step.__name__.replace("_", " "), flush=True)

    def advance():
        try:
            return next(running)
        except StopIteration:
            os._exit(0)
        except BaseException:
            traceback.print_exc()
            sys.stderr.flush()
            os._exit(1)

    running = all_steps()
    bpy.app.timers.register(advance, first_interval=1, persistent=True)
