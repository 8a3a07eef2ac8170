"""Published results, compared with derived ones."""
