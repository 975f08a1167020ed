"""Is the population declining?"""
