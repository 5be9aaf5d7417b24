"""The web front end, and all that needs Streamlit. Its folders are imported by their own names."""
