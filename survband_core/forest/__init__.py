"""The estimator, its trees, and the compiled kernel that grows them."""
