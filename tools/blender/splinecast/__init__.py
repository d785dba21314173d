"""Exact NURBS out to STEP and IGES, CAD and scans in, and meshes fitted.

The splinecast program does the mathematics, as a child process. `plain` never imports bpy, `scene` moves data between
Blender and the program, and `ui` holds the operators, the panel and the menus. Only the standard library is used,
because a distribution's Blender may come without NumPy.
"""

bl_info = {
    "name": "splinecast",
    "description": "Exchange STEP and IGES, and fit NURBS to meshes and scans",
    "author": "The splinecast project",
    "version": (0, 1, 0),
    "blender": (3, 4, 0),
    "location": "File > Import, File > Export, Object > Fit Spline Surface, Sidebar > Spline",
    "category": "Import-Export",
}


def register() -> None:
    from .ui import registry
    registry.register()


def unregister() -> None:
    from .ui import registry
    registry.unregister()
