"""Names for the kinds of array in use."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.int64]
Phasors = NDArray[np.inexact[Any]]
Flags = NDArray[np.bool_]
