"""Comparisons of treeshift with other parsers. `README.md` gives the method."""
