"""Features: the template language, its compiler, and the packaged feature sets."""
