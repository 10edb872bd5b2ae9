"""Transition-based parsing, for dependencies and constituents."""

__version__ = "0.1.0"
