"""Index and snorkel surveys: the models of the Columbia and Gerrard reports."""
