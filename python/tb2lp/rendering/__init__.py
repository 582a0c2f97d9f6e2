"""Tables and charts of plain values. Nothing here knows a model or a result."""
