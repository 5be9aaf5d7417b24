"""From cells to named columns of numbers, dates or levels."""
