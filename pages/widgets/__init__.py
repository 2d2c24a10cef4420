"""What all pages share; each folder serves one page."""
