"""Formats that name and type their columns: SPSS, Stata, SAS, R and Parquet."""
