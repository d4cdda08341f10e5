"""Recombine the taxis that a search has seen: price them, and choose among them by beam search."""
