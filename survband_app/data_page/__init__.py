"""The parts of the Data page, in the order that it shows them."""
