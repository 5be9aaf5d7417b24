"""The parts of the page "The paper, reproduced"."""
