"""Threads, engines and clusters."""
