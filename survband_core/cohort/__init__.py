"""What a cohort is: covariates and their encoding, outcomes and times, and the samples."""
