"""Transition systems: the contract, then one file a system."""
