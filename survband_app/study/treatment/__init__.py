"""A treatment's benefit, and the evidence for it, in words."""
