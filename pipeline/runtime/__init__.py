"""Compiling hot loops, and starting quickly.

Start at `kernels`, which marks the functions to compile, with the types in `arrays`. `compiled` keeps their machine
code in the `cache`. Until compiling pays, `deferred` has them `interpreted`. `startup` shortens the imports of our own
processes, and `versions` hashes code.
"""
