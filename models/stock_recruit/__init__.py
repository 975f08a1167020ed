"""How many spawners are enough?"""
