"""The user's choices and the answers that follow from them, with no interface."""
