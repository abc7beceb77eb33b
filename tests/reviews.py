"""A small review. Trial Three does not report dropouts, and Gamma was tested for response alone."""

TRIALS = """study,treatment,resp,drop,n,rob,year
One,Placebo,30,5,100,low,2001
One,Alpha,40,9,100,low,2001
Two,Placebo,25,4,80,high,2004
Two,Alpha,32,8,80,high,2004
Two,Beta,28,7,80,high,2004
Three,Alpha,15,,60,moderate,2009
Three,Gamma,20,,60,moderate,2009
Four,Placebo,40,10,120,low,2012
Four,Beta,53,14,120,low,2012
"""
OUTCOMES = """outcomes:
  - name: Response
    columns: {events: resp}
    better: higher
  - name: Dropout, any (≥ 1 week)
    columns: {events: drop}
    measure: RR
    better: lower
"""
SLUGS = ["response", "dropout-any-1-week"]


def review_project(folder, top="", entry=""):
    """`top` adds keys to the review, and `entry` to its last outcome."""
    (folder / "analyses").mkdir(parents=True, exist_ok=True)
    (folder / "both.csv").write_text(TRIALS)
    path = folder / "analyses" / "review.yml"
    path.write_text(f"data: ../both.csv\nreference: Placebo\n{top}{OUTCOMES}{entry}", "utf-8")
    return path
