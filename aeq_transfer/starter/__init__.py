"""Getting started: a study for an existing project or folder, and samples."""
