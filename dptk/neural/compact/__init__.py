"""This package holds the compact network. torch trains it, and kernels run it in 8-bit integers without torch."""
