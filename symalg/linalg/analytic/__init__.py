"""`method="analytic"`: Laurent factors from frames that are smooth around the unit circle."""
