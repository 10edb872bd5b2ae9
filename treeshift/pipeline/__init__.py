"""The whole pipeline: recipes, training, models, and parsing with them."""
