"""How many fish are lost to canals, and what if flows change?"""
