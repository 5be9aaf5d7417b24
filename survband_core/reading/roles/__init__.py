"""From columns to patients, each with a time, an event and covariates."""
