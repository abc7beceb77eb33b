title: Antidepressants for major depression in adults
outcome: ""
measure: ""
file: Cipriani et al_GRISELDA_Lancet 2018_Open data.xlsx
url: https://raw.githubusercontent.com/volkale/adv/d52f574a74919ba59a0ee2ac24fbe4a1aed5a45e/data/Cipriani%20et%20al_GRISELDA_Lancet%202018_Open%20data.xlsx
sha256: 16743cadb138a9fe35561c49c6c32aee382d236a49ae5063cce5385707c00afc
credit: >-
  Cipriani A and others (2018). Comparative efficacy and acceptability of 21 antidepressant drugs for the
  acute treatment of adults with major depressive disorder: a systematic review and network meta-analysis.
  The Lancet 391(10128), 1357-1366. Data: doi:10.17632/83rthbp8ys.2 (licence: CC BY 4.0).
