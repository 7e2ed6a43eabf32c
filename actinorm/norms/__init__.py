"""References: fitting them, storing them, and placing a person in one."""
