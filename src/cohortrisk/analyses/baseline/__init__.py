"""What analyses that follow people from a baseline exam share: who enters, and with which values."""
