"""The band's intermediate steps, laid open for teaching. Not part of the public interface."""
