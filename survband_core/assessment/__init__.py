"""How well a forest predicts subjects whom it has not seen."""
