"""Text in: files, YAML documents, and the grammars that turn formulas into trees."""
