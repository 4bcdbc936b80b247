"""What the report says of any analysis that starts from a baseline."""
