# The settings of one report. Make it with: cspnma build
# Remove the # before a key to use it.

# title: The title of the supplement
# authors: [First Author, Second Author]

# A file, relative to this one, or the name of a dataset. `cspnma check analyses/$name.yml` shows how it is read.
$data

# Two things only you know. Without them, nothing is ranked or favoured, and confidence is not rated.
# - `better`: are lower or higher values of the outcome good?
# - `important`: the smallest effect that matters, as a ratio or a difference.
$outcomes

$reference
# Each comparison that is traced to its trials: reference (each treatment against it), all, or a list.
$targets
# targets: [$example]

# common or random. The other is always shown as a sensitivity analysis.
$model

# sensitivity:
#   - leave_out: [$study]
#   - name: Without studies at high risk of bias
#     leave_out: {rob: high}

$formats

# Your own Markdown, or the name of a .md file, for a section.
# text:
#   introduction: Why this review was done.
#   methods: methods.md

# Where your article answers an item of the PRISMA-NMA checklist.
# prisma:
#   5: Main article, page 3
