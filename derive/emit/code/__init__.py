"""Generated Python and C."""
