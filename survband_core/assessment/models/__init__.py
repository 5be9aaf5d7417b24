"""The four models, each fitted to some patients and asked for others' chances of the event."""
