"""The app and the command line, on top of :mod:`survband_core`."""
