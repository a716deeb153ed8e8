"""The engine behind the QGIS plugin's what-if panel. Its messages are private to the two, and may change."""
