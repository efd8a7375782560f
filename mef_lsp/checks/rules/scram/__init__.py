"""What SCRAM refuses and the standard allows."""
