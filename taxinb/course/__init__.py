"""What stands behind the lessons: the checks of the exercises, and compiling ahead."""
