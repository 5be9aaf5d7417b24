"""From a file to a cohort, in three steps: ``formats``, ``table`` and ``roles``."""
