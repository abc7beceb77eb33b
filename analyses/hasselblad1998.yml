data: hasselblad1998
better: higher
reference: no_contact
model: random
