"""What one visitor has chosen, and what has been worked out for them."""
