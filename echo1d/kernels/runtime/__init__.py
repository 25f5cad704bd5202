"""Compiling the kernels, keeping their machine code on disk, and running them on threads.

`calls.run` is the way in. `native` looks in the `cache`, else asks the `compilers`, and `link`s the code.
"""
