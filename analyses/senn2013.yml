data: senn2013
better: lower
reference: placebo
model: random
targets: [metformin vs placebo, rosiglitazone vs placebo, rosiglitazone vs metformin]
sensitivity:
  - name: Without the only trial of three arms
    leave_out: ["Willms (1999)"]
