"""The decorator of the functions that run millions of times a second."""

from typing import cast

import numba

from jabeja.compiled import OPTIONS, Function


def hot(function: Function) -> Function:
    """Like `compiled.inner`, but inlined and without reference counts, so it cannot allocate.

    Counting references to each array of a tuple at each call would cost more than the work itself.
    """
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, **OPTIONS}
    return cast(Function, numba.njit(_nrt=False, forceinline=True, **options)(function))
