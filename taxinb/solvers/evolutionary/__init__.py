"""`evolve`: the paper's algorithm, with its settings, history and checkpoints."""
