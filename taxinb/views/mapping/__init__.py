"""Plans on maps: still ones in `routes`, and interactive ones in `maps`."""
