"""Generated functions for the bundled papers."""
