title: Mortality in hospitalised COVID-19
data: covid
outcome: Death
measure: OR
better: lower
reference: Standard care
model: common
correction: all # as in the paper
targets: reference
