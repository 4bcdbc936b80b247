"""Fitting the Weibull accelerated failure time model, with a constant scale or with Anderson's."""
