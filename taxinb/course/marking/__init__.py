"""Mark a class's notebooks, and race their operators."""
