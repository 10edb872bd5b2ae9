"""Looking inside: stepping and tracing a parser, describing a model, checking an extension."""
