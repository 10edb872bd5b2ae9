"""Classifiers: the contract, then one file a learner."""
