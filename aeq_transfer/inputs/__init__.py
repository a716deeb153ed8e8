"""Projects and files to checked tables."""
