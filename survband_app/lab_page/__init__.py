"""The parts of the page "Simulation lab"."""
