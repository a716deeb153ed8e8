"""The what-if panel: try sites on the map, against an engine that keeps the study open."""
