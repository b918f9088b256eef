"""The native back end compiles each kernel to an object file, which a later run loads without importing numba.

This is the only code that knows numba's internals, and only `dptk.runtime.backends` may import it.
"""
