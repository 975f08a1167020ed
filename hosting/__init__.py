"""The dashboard as a web service: the app, its server and who may use it."""
