"""Lower bounds by column generation and cuts: the work of `prove`."""
