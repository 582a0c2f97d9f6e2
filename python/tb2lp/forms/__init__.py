"""Linear forms: how they are written, and handed to the core."""
