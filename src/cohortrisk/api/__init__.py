"""The functions that `cohortrisk` exports."""
