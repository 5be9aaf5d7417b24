"""The study of the guided band with competing events, delayed entry and a later start."""
