"""What a new site would be worth at every stop. Start at `valuing.py`."""
