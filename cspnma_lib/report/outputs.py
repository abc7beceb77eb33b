"""What notebooks hand to the composition step, besides Markdown."""

# JupyterLab and VS Code draw this type themselves, with no network.
CHART_TYPE = "application/vnd.vegalite.v5+json"
