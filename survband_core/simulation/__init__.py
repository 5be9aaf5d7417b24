"""Populations with known curves, and the study of how often the bands hold them."""
