"""The one way in which numerical kernels are compiled.

numba's cache outlives an upgrade, and names the classes that a kernel takes or returns. Renaming or
moving one of those would crash the first fit of everyone who upgrades.
"""

from collections.abc import Callable
from typing import Any, TypeVar

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function, **options: Any) -> Function:
    """Compile on first call, and cache on disk. Kernels release the GIL so the UI stays live."""
    options |= {"nogil": True, "error_model": "numpy"}
    try:
        return numba.njit(function, cache=True, **options)
    except RuntimeError:  # numba found no folder that it may write to
        return numba.njit(function, **options)


def inlined_kernel(function: Function) -> Function:
    """A step of another kernel, which costs no call and keeps the order of its arithmetic."""
    return kernel(function, no_cpython_wrapper=True, forceinline=True)


def inner_kernel(function: Function) -> Function:
    """A small loop for kernels to call. Its sums may be reordered, so that they vectorise."""
    return kernel(
        function, fastmath={"reassoc", "contract"}, no_cpython_wrapper=True, forceinline=True
    )
