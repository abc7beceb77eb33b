data: ../data/trials.xlsx
title: Every key
authors: [First Author, Second Author]
outcome: Relapse
source: Made up for this test.
caveat: These are not real trials.
measure: HR
correction: zero-cells
columns: {effect: Published}
sheet: Relapse
scale: ratio
direction: first-minus-second
multi_arm_correlation: 0.5
subnetwork: Placebo
model: random
tau2: dl
level: 90
better: lower
reference: Placebo
targets:
  - Alpha vs Placebo
  - {treatment: Gamma, comparator: Beta}
sensitivity:
  - leave_out: [Trial 1]
  - name: Sound trials
    leave_out: {rob: high}
share: path
funnel_order: [Placebo, Beta, Alpha, Gamma]
formats: [html]
text:
  introduction: Why this review was done.
  methods: methods.md
  Alpha vs Placebo: The main question.
prisma:
  5: Page 3
