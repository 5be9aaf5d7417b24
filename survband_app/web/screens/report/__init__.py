"""The parts of ``pages/report.py``."""
