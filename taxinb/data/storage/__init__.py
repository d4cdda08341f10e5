"""The project's own files: instances, traffic, the bundled data and exports."""
