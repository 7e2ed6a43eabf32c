"""The shipped references, and the code that builds them. See README.md."""
