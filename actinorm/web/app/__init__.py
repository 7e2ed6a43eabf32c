"""The local page: drop in files, and get their report."""
