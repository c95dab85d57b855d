"""The arrays that kernels take, each with its element type and dimensions. Naming them does not load Numba."""

from typing import Annotated

import numpy as np

Ints = Annotated[np.ndarray, "int64", 1]
ShortInts = Annotated[np.ndarray, "int32", 1]
IntTable = Annotated[np.ndarray, "int64", 2]
FloatCube = Annotated[np.ndarray, "float64", 3]
IntCube = Annotated[np.ndarray, "int64", 3]
Floats = Annotated[np.ndarray, "float64", 1]
FloatTable = Annotated[np.ndarray, "float64", 2]
