"""The one place that reads users' data: computed numbers, blanks, dates, labels, masks and containers."""
