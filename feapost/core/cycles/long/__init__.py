"""The search for the worst pair among many cases, in a time that grows about as they do."""
