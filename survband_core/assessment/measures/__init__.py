"""The measures: from outcomes and predictions to figures with intervals. They know of no model."""
