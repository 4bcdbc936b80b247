"""The `validations` section: the discrimination, calibration and utility of risk models."""
