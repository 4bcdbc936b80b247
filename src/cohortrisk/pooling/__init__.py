"""`cohortrisk pool`: a meta-analysis of several runs, from their aggregate tables alone."""
