"""Formulas for any size, as text, and what the modules `sized` of the languages share."""
