"""The forests that users fit, which check what they are given and hand the work on."""
