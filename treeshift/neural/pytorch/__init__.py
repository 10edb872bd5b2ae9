"""The twins of the encoders and of the scorer, which learn in PyTorch."""
