"""Rows to a guest list."""
