title: Antidepressants for major depression
data: antidepressants
better: higher
reference: placebo
model: common
correction: all # as in the paper
formats: [html, pdf, docx]
