"""Loops that are compiled. Import this only where one is about to run: it takes half a second."""

from collections.abc import Callable
from typing import TypeVar, cast

import numba

_Function = TypeVar("_Function", bound=Callable[..., object])


def compiled(function: _Function) -> _Function:
    """Compile at the first call, and keep the result on disk. Other threads run meanwhile.

    Numba keeps it beside the source or, where that is read-only, in the user's cache folder. With
    nowhere to write, each process compiles for itself.
    """
    try:
        return cast(_Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))
    except RuntimeError:
        return cast(_Function, numba.njit(nogil=True, error_model="numpy")(function))
