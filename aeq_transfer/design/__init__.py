"""The upper level: where to build, and how big."""
