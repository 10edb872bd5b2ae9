"""The experiments of the three papers. `docs/papers.md` discusses the results."""
