"""The measures of the NHANES wrist references, each defined as in its source."""
