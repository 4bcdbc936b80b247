"""The `refits` section: Weibull accelerated failure time models, fitted to the cohort."""
