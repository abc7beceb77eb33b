# One analysis. Copy this file for each further outcome, then run: cspnma build
# Remove the # before a key to use it.

# title: The title of the supplement
# authors: [First Author, Second Author]
$outcome

# A file, relative to this one, or the name of a dataset. `cspnma check FILE` shows how a file is read.
$data
# Are lower or higher values of the outcome good? Ranking and the "favours" labels need this.
$better

$reference
# Each comparison that gets a chapter: reference (each treatment against it), all, or a list.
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
