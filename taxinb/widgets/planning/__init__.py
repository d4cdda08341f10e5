"""The planner, for a guest list of your own."""
