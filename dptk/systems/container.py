"""The file format that models share with checkpoints."""

from dptk.runtime.container import looks_like_container, read_container, write_container

__all__ = ["looks_like_container", "read_container", "write_container"]
