"""Results as files to take away. Nothing here needs a running app or a network."""
