"""Rehabilitation exercises from one to four IMUs: which, how many, and how well."""
