"""The pages of the app, after the Overview in app.py."""
