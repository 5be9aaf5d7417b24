"""The study of whether each kind of band holds the true curve, and how wide it is."""
