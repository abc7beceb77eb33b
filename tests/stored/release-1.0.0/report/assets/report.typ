#set document(title: [$title$], date: none)
#set text(font: "Libertinus Serif", size: 10.5pt, lang: "en", region: "gb")
#set par(leading: 0.58em, spacing: 0.95em)
#set page(
  paper: "a4",
  margin: (x: 2.15cm, top: 2cm, bottom: 2.1cm),
  numbering: "1",
  footer: context align(center, text(9pt, counter(page).display("1 of 1", both: true))),
)
#let horizontalrule = line(length: 100%)
#let divider() = horizontalrule
#let blockquote(body) = quote(block: true, body)
// A table stays on one page unless it is too tall for that.
#let keep-together(body) = block(width: 100%, spacing: 1.4em, layout(size => {
  block(width: 100%, breakable: measure(body, width: size.width).height > 12.5cm, body)
}))
#show link: set text(fill: rgb("#004a77"))
#show ref: set text(fill: rgb("#004a77"))
#show raw: set text(size: 8pt)

#set heading(numbering: "1.1")
#show heading: set block(above: 1.5em, below: 0.8em)
#show heading.where(level: 1): set text(size: 14pt)
#show heading.where(level: 2): set text(size: 11.5pt)

#set table(stroke: none, inset: (x: 4pt, y: 3pt), fill: (_, y) => if y > 0 and calc.even(y) { luma(244) })
#set table.hline(stroke: 0.5pt)
#show table: it => block(stroke: (y: 0.8pt), it)
#show table: set text(size: 8.5pt, hyphenate: false)
#show table: set par(leading: 0.45em)
#set table.cell(breakable: false)
#show table.cell.where(y: 0): strong
// A long label without spaces would otherwise run into the next column.
#show table: it => {
  show regex("[\\p{L}\\p{N}_]{19,}"): word => word.text.clusters().join(sym.zws)
  it
}

#show figure: set block(spacing: 1.4em)
#show selector.or(figure.where(kind: table), figure.where(kind: "quarto-float-tbl")): it => {
  set block(breakable: true)
  block(sticky: true, below: 0.6em, it.caption)
  it.body
}
#show figure.caption: it => align(left, block(width: 100%, text(size: 9pt)[
  #set par(leading: 0.5em)
  #strong[#it.supplement #context it.counter.display(it.numbering):] #it.body
]))
$if(highlighting-definitions)$
$highlighting-definitions$
$endif$

#v(1cm)
#block(text(size: 21pt, weight: "bold")[$title$])
$if(subtitle)$
#block(text(size: 13pt)[$subtitle$])
$endif$
$if(byline)$
#block(text(size: 11.5pt)[$byline$])
$endif$
#v(0.5cm)
#outline(title: [Contents], depth: 1)
#pagebreak()

$body$
