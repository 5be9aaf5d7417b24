"""Plotly figures. Nothing here but :func:`style.show_chart` needs a running app."""
