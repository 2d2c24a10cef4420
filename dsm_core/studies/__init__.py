"""What-if scenarios and studies, and the workers that run them."""
