"""The decoder, the trainer, and the parser that they make."""
