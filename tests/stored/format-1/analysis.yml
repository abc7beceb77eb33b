data: data/trials.csv
title: A stored report
authors:
- First Author
outcome: Relapse
source: Made up for this test.
caveat: These are not real trials.
measure: RR
correction: all
columns:
  events: relapses
subnetwork: Placebo
model: random
tau2: dl
level: 0.9
better: lower
reference: Placebo
targets:
- Alpha vs Placebo
- treatment: Alpha
  comparator: Beta
sensitivity:
- leave_out:
  - One
- name: Sound trials
  leave_out:
    rob:
    - high
share: path
funnel_order:
- Placebo
- Beta
- Alpha
formats:
- html
text:
  methods: Our own words.
prisma:
  '5': Page 3
