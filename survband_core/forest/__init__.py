"""Trees, the leaves that a subject falls in, and the compiled kernel. It knows nothing of bands."""
