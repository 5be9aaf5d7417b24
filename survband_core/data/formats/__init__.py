"""One module for each family of file formats; each gives a ``RawTable``."""
