"""The .survband file, which docs/study-file.md describes."""
