"""Checking that a transition system and its oracle keep their contract."""
