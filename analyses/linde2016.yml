data: linde2016
better: higher
reference: Placebo
model: random
targets: [SSRI vs Placebo, Face-to-face CBT vs Placebo, Face-to-face CBT vs SSRI]
