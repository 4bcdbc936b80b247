"""The `rates` section: Kahn's observation periods and person-year incidence rates."""
