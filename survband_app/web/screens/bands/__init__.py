"""The parts of ``pages/bands.py``."""
