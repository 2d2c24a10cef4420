"""The forms of the Plant page, and the draft that they edit."""
