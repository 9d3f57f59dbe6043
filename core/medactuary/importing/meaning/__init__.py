"""Whether a table means what its method takes it to mean. The unused columns are the evidence."""
