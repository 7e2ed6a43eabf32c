"""The recorder: live acceleration from a phone or a watch, into CSV files."""
