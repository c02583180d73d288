"""Private. How kernels are compiled and called. Nothing else touches numba's private modules."""
