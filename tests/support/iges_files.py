"""Writes small IGES files entity by entity, after the IGES 5.3 specification."""
import numpy as np

BLANKED, PHYSICAL, LOGICAL = 1000000, 10000, 20000
ANNOTATION, PARAMETRIC, CONSTRUCTION = 100, 500, 600


class Iges:
    """Each method adds an entity and returns its pointer. `status` is a sum of the constants above."""

    def __init__(self, scale="1.", unit=(2, "MM")):
        self.scale, self.unit, self.entities = scale, unit, []

    def add(self, kind, *parameters, form=0, status=0, matrix=0):
        self.entities.append((kind, parameters, form, status, matrix))
        return 2 * len(self.entities) - 1

    def matrix(self, rows=np.eye(3), shift=(0, 0, 0), **fields):
        return self.add(124, *np.column_stack([rows, shift]).astype(float).ravel(), **fields)

    def quad(self, corners, limits=(0, 1, 0, 1), **fields):
        """A bilinear surface over the unit square; u runs fastest through its corners."""
        reals = [*[0, 0, 1, 1] * 2, 1, 1, 1, 1, *np.ravel(corners), *limits]
        return self.add(128, 1, 1, 1, 1, 0, 0, 1, 0, 0, *map(float, reals), **fields)

    def plate(self, z=0, **more):
        """40 x 20 from the origin, looking up."""
        return self.quad([(0, 0, z), (40, 0, z), (0, 20, z), (40, 20, z)], **more)

    def polyline(self, points, limits=None, **fields):
        last = len(points) - 1
        reals = [0, *range(last + 1), last, *[1] * len(points), *np.ravel(points), *(limits or (0, last)), 0, 0, 0]
        return self.add(126, last, 1, 0, 0, 1, 0, *map(float, reals), **fields)

    def trimmed(self, surface, corners=(), **fields):
        """To a polygon in the surface's parameters, or to its range."""
        if not corners:
            return self.add(144, surface, 0, 0, 0, **fields)
        loop = self.polyline([(*corner, 0) for corner in [*corners, corners[0]]], status=PHYSICAL + PARAMETRIC)
        return self.add(144, surface, 1, 0, self.add(142, 0, surface, loop, 0, 1, status=PHYSICAL), **fields)

    def group(self, *members, **fields):
        return self.add(402, len(members), *members, form=7, **fields)

    def subfigure(self, *members):
        return self.add(308, 0, "4Hpart", len(members), *members, status=200)

    def save(self, path):
        flag, name = self.unit
        header = ["1H,", "1H;", "1Ha", "1Ha", "1Ha", "1H1", 32, 38, 6, 308, 15, "1Ha", self.scale, flag,
                  f"{len(name)}H{name}", 1, "1.", "15H20240101.000000", "1.E-6", "1000.", "1Ha", "1Ha", 11, 0,
                  "15H20240101.000000"]
        sections = {"S": ["synthetic"], "G": _records(header), "D": [], "P": []}
        for kind, parameters, form, status, matrix in self.entities:
            lines, pointer = _records([kind, *parameters]), len(sections["D"]) + 1
            first = [kind, len(sections["P"]) + 1, 0, 0, 0, 0, matrix, 0, f"{status:08}"]
            second = [kind, 0, 0, len(lines), form]
            sections["D"] += ["".join(f"{field:>8}" for field in row) for row in (first, second)]
            sections["P"] += [f"{line:64}{pointer:8}" for line in lines]
        sections["T"] = ["".join(f"{letter}{len(lines):7}" for letter, lines in sections.items())]
        path.write_text("".join(f"{line:72}{letter}{number:7}\n" for letter, lines in sections.items()
                                for number, line in enumerate(lines, 1)))
        return path


def _records(values):
    lines = [""]
    for value in values:
        if len(f"{lines[-1]}{value},") > 64:
            lines.append("")
        lines[-1] += f"{value},"
    return [*lines[:-1], lines[-1][:-1] + ";"]
