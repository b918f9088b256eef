"""This module holds the version of dptk."""

__version__ = "0.2.1"
