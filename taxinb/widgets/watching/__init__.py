"""Labs in which the search itself is watched. `views/watching` traces it, and draws it."""
