"""Measures every published figure beside its peer, in one run: `python -m benchmarks --data FOLDER`."""
