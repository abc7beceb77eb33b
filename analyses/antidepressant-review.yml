title: "Antidepressants for major depression: four outcomes"
data: cipriani2018
sheet: DATA
columns: {study: StudyID, treatment: Drug, n: No_randomised}
# The workbook's labels hold doses and formulations.
treatments:
  agomelatine*: agomelatine
  bupropion*: bupropion
  citalopram*: citalopram
  desvenlafaxine*: desvenlafaxine
  duloxetine*: duloxetine
  escitalopram*: escitalopram
  fluoxetine*: fluoxetine
  fluvoxamine*: fluvoxamine
  levomilnacipran*: levomilnacipran
  milnacipran*: milnacipran
  mirtazapine*: mirtazapine
  nefazodone*: nefazodone
  paroxetine*: paroxetine
  reboxetine*: reboxetine
  sertraline*: sertraline
  venlafaxine*: venlafaxine
  vilazodone*: vilazodone
  vortioxetine*: vortioxetine
model: random
reference: placebo
important: 1.25
caveat: The important effect, an odds ratio of 1.25, is an illustration and was not chosen by the review’s authors.
formats: [html, pdf, docx]
outcomes:
  - name: Response
    columns: {events: Responders}
    better: higher
  - name: Remission
    columns: {events: Remitters}
    better: higher
  - name: Dropout
    columns: {events: Dropouts_total}
    better: lower
  - name: Dropout for adverse effects
    columns: {events: Dropouts_sideeffects}
    better: lower
