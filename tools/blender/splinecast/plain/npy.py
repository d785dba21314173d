"""The part of NumPy's .npy format (version 1.0) that the program needs: little-endian doubles in C order."""
import struct
from array import array
from collections.abc import Iterable, Sequence
from itertools import chain
from pathlib import Path

from .task import Failure

_MAGIC = b"\x93NUMPY\x01\x00"
_LENGTH = struct.Struct("<H")


def write_points(path: Path, points: Iterable[Sequence[float]], shape: tuple[int, ...]) -> None:
    header = repr({"descr": "<f8", "fortran_order": False, "shape": (*shape, 3)})
    header += " " * (-(len(_MAGIC) + _LENGTH.size + len(header) + 1) % 64) + "\n"
    with path.open("wb") as file:
        file.write(_MAGIC + _LENGTH.pack(len(header)) + header.encode())
        array("d", chain.from_iterable(points)).tofile(file)


def read_values(path: Path, count: int) -> Sequence[float]:
    """The values of a file that must hold `count` of them, in any shape."""
    with path.open("rb") as file:
        if file.read(len(_MAGIC)) == _MAGIC and b"<f8" in file.read(*_LENGTH.unpack(file.read(_LENGTH.size))):
            values = array("d", file.read())
            if len(values) == count:
                return values
    raise Failure(f"The program did not return {count} distances. Use the add-on and the program of one release")
