"""The parts of the page "How the band works"."""
