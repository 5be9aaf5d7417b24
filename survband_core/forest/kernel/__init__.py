"""The compiled core. Everywhere in it, a row is a position in the time-ordered training data."""
