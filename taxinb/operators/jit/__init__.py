"""The numba plumbing that every kernel shares."""
