"""All the Python that knows Toulbar2: its library, its settings, posting, `attach`, and its own reader."""
