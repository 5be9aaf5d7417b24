"""The parts of each script in ``pages/``, in a folder of the same name."""
