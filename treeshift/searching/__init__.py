"""Searching trees with the patterns of Tregex and Semgrex, which `docs/search.md` describes."""
