"""What derivations mean: dependencies, constituents, tags, lemmas, words and sentences."""
