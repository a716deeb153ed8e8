"""Where the tasks of a search run: in this process, on other cores or on a cluster."""
