"""The Python API. Its names are exported by `dptk` itself."""
