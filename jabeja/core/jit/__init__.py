"""How the package uses numba: its decorators and cache, its clock, and the notice of compiling."""
