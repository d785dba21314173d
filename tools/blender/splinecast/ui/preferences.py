"""Edit > Preferences > Add-ons > splinecast."""
import os

import bpy
from bpy.props import StringProperty

from ..plain.program import find_program
from ..plain.task import Failure
from .properties import with_properties

# "splinecast" as an add-on, and "bl_ext.<repository>.splinecast" as an extension.
ADDON = str(__package__).rpartition(".")[0]


@with_properties(program=StringProperty(name="Program", subtype="FILE_PATH", description=(
    "The splinecast program. If this is empty, it is looked for beside the add-on and then on PATH")))
class Preferences(bpy.types.AddonPreferences):  # type: ignore[misc]
    bl_idname = ADDON

    def draw(self, context: bpy.types.Context) -> None:
        self.layout.prop(self, "program")
        try:
            self.layout.label(text=f"Using {find_program(preferred_program(context))}", icon="CHECKMARK")
        except Failure:
            self.layout.label(text="The program was not found: choose its file above", icon="ERROR")


def preferred_program(context: bpy.types.Context) -> str:
    addon = context.preferences.addons.get(ADDON)
    path = addon.preferences.program if addon and addon.preferences else ""
    return path and str(os.path.expanduser(bpy.path.abspath(path)))
