"""Steps, activities and exercises: a side branch from the same records."""
