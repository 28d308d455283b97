"""Files of sites in, files of cells out. Plugins declare their formats with these classes."""

from vorocore.io._dataset import Dataset
from vorocore.io._decimals import read_number
from vorocore.io._formats import Convention, FileFormat, ShapeKind, Values
from vorocore.io._reading import read
from vorocore.io._source import Source
from vorocore.io._table import Box, Shape, Table

__all__ = [
    "Box",
    "Convention",
    "Dataset",
    "FileFormat",
    "Shape",
    "ShapeKind",
    "Source",
    "Table",
    "Values",
    "read",
    "read_number",
]
