"""How many fish are there?"""
