"""A published table of centiles or of LMS parameters, made into a reference."""
