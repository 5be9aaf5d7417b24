"""The parts of ``pages/paper.py``."""
