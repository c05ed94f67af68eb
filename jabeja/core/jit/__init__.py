"""Support for numba: decorators with a disk cache, a clock, and the notice that it compiles."""
