"""The generalised least squares fit, the heterogeneity variance and Q."""
