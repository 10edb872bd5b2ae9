"""Encoders, and the scorer that reads their vectors.

The package `pytorch` trains encoders, and needs the extra `neural`. Nothing else here does.
"""
