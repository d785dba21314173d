"""File formats, knot rules, mesh topology and the child process. Nothing here imports bpy."""
