"""The `refits` section: Weibull, Cox and Fine-Gray models, fitted to the cohort."""
