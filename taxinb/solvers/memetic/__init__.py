"""`solve`: a memetic algorithm, with its own kernels."""
