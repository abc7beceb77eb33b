data: linde2015
model: random
reference: Placebo
important: 1.25
caveat: The important effect, an odds ratio of 1.25, is an illustration and was not chosen by the review’s authors.
formats: [html, pdf, docx]
outcomes:
  - name: Response
    columns: {events: resp}
    better: higher
  - name: Remission
    columns: {events: remi}
    better: higher
  - name: Dropout
    columns: {events: loss}
    better: lower
  - name: Dropout for adverse effects
    columns: {events: loss.ae}
    better: lower
  - name: Adverse effects
    columns: {events: ae}
    better: lower
