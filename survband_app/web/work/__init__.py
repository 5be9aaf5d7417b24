"""Long work: on a thread of its own, taking turns, within a budget. It knows of no page."""
