"""Who the models are built on and who tests them: folds, a split, or a second cohort."""
