"""Sentences, their trees, and transformations of trees."""
