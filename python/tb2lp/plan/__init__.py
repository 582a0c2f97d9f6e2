"""A model as a search needs it: grouped into LPs, in non-negative integer costs."""
