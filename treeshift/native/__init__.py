"""Running plain Python functions as machine code. All use of numba goes through this package.

Only `compiler` imports numba, which takes longer than the rest of a short parse. A run that finds
its kernels in the cache needs just LLVM's linker.
"""

from collections.abc import Callable
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray

from treeshift.native.calling import compile_ahead as compile_ahead
from treeshift.native.calling import entry as entry
from treeshift.native.kernels import inline_kernel as inline_kernel
from treeshift.native.kernels import kernel as kernel
from treeshift.native.types import Layout

# These serve both mypy and the compiler, so that a signature is written once.
Bytes = Annotated[NDArray[np.uint8], Layout("uint8", 1)]
Ints = Annotated[NDArray[np.int32], Layout("int32", 1)]
IntRows = Annotated[NDArray[np.int32], Layout("int32", 2)]
IntPairRows = Annotated[NDArray[np.int32], Layout("int32", 3)]
IndexRows = Annotated[NDArray[np.uint32], Layout("uint32", 2)]
Longs = Annotated[NDArray[np.int64], Layout("int64", 1)]
LongRows = Annotated[NDArray[np.int64], Layout("int64", 2)]
Floats = Annotated[NDArray[np.float32], Layout("float32", 1)]
FloatRows = Annotated[NDArray[np.float32], Layout("float32", 2)]
Doubles = Annotated[NDArray[np.float64], Layout("float64", 1)]
Mask = Annotated[NDArray[np.bool_], Layout("bool", 1)]

signed: Callable[[Any], int] = np.int64  # type: ignore[assignment]
"""`int`, for unsigned numbers in kernels, where `int` itself would leave them unsigned."""
