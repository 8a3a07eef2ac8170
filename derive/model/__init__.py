"""The state model: its readers, its validation and the meaning of its measures."""
