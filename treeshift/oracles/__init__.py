"""Oracles: the contract, then one file a system."""
