"""The parts of ``pages/data.py``."""
