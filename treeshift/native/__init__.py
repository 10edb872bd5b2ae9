"""Running plain Python functions as machine code. All use of numba goes through this package.

Only `compiler` imports numba, which takes longer than the rest of a short parse. A run that finds
its kernels in the cache needs just LLVM's linker.
"""

from treeshift.native.calling import entry
from treeshift.native.kernels import inline_kernel, kernel

__all__ = ["entry", "inline_kernel", "kernel"]
