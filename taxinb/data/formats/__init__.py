"""Bytes to rows, points and times. This knows nothing of taxis."""
