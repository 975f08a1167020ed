"""How are fish growing?"""
