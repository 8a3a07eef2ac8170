"""Jinja templates, one folder per language."""
