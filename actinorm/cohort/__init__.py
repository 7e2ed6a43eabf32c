"""Many recordings to one set of tables: who is in the cohort, running it, and its statistics."""
