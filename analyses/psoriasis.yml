title: Biologics for plaque psoriasis
data: psoriasis
better: higher
reference: A
model: common
correction: all # as in the paper
