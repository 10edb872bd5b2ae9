"""The decoder, the trainer, and the predictor that they make."""
