title: The paper’s worked example of five COVID-19 trials
data: covid
outcome: Death
measure: OR
# No `better`: two arms seem to be exchanged in these counts, so nothing is ranked or favoured.
reference: Standard care
model: common
correction: all # as in the paper
targets: reference
