"""How a user's rule, utility or policy gets called from a kernel that was compiled without it.

    calls.py        what the kernel does: it fills in a record of facts, and calls an address
    binding.py      gives a run those addresses, and explains a fault in one line
    compiler.py     compiles the user's function, with an adapter that reads the record

The other modules let numba compile ordinary Python, and keep that code from doing harm.
"""
