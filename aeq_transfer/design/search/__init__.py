"""The search for the best design. Start at `loop.py`."""
