"""Numba kernels shared by the algorithms. Internal."""
