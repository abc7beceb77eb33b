# One analysis. Copy this file for each further outcome, then run: cspnma build
# Remove the # before a key to use it.

# title: The title of the supplement
# authors: [First Author, Second Author]
outcome: Abstinence at 6 to 12 months

# A file, relative to this one, or the name of a dataset. `cspnma check FILE` shows how a file is read.
data: ../data/hasselblad1998.csv
source: 'Hasselblad V (1998). Meta-analysis of multitreatment studies. Medical Decision
  Making 18(1), 37-43. doi:10.1177/0272989X9801800110. Taken from dat.hasselblad1998
  in the R package metadat 1.2-0 (licence: GPL 2 or later).'
measure: OR

# Are lower or higher values of the outcome good? Ranking and the "favours" labels need this.
better: higher

reference: no_contact
# Each comparison that gets a chapter: reference (each treatment against it), all, or a list.
targets: reference
# targets: ["grp_counseling vs no_contact"]

# common or random. The other is always shown as a sensitivity analysis.
model: random

# sensitivity:
#   - leave_out: ["1"]
#   - name: Without studies at high risk of bias
#     leave_out: {rob: high}

formats:
- html
- pdf
- docx

# Your own Markdown, or the name of a .md file, for a section.
# text:
#   introduction: Why this review was done.
#   methods: methods.md

# Where your article answers an item of the PRISMA-NMA checklist.
# prisma:
#   5: Main article, page 3
