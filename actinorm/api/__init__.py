"""The public functions whose work, or whose result, reaches as far as a report."""
