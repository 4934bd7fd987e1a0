"""The compiled simulator. Read `_window` first: it says why the method is exact.

It sees only numbers and arrays (`_state`), never a kernel. Indices are unsigned where the loops
are hot, since numba tests a signed index for counting from the end. The operator ** is
kept to plain numbers, which Python works out beforehand: numba is slow to compile it.
"""
