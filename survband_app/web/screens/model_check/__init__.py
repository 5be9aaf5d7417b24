"""The parts of ``pages/model_check.py``."""
