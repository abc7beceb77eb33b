#let paper = "$if(cspnma.paper)$$cspnma.paper$$else$a4$endif$"
#let room = if paper == "a4" { 725pt } else { 675pt } // the height of a page's text
#let unnumbered(body) = {
  set par.line(numbering: none)
  body
}

#set document(title: [$title$], date: none)
#set text(font: "Libertinus Serif", size: 10.5pt, lang: "en", region: "gb")
#set par(leading: 0.58em, spacing: 0.95em)
#set page(
  paper: if paper == "a4" { paper } else { "us-letter" },
  margin: (x: 2.15cm, top: 2cm, bottom: 2.1cm),
  numbering: "1",
  header: context if here().page() > 1 {
    let parts = query(<part>).filter(part => part.location().page() <= here().page())
    set text(8.5pt, fill: luma(80))
    grid(columns: (1fr, auto), gutter: 1em, [$running-head$], if parts != () { parts.last().value })
  },
  footer: context align(center, text(9pt, counter(page).display("1 of 1", both: true))),
)
$if(cspnma.line-numbers)$
#set par.line(numbering: n => text(7pt, fill: luma(100), str(n)))
$endif$
#let horizontalrule = line(length: 100%)
#let divider() = horizontalrule
#let blockquote(body) = quote(block: true, body)
#show link: set text(fill: rgb("#004a77"))
#show <refs>: set text(size: 9pt)
#show raw: set text(size: 8pt)

#set heading(numbering: "1.1")
#show heading: set block(above: 1.5em, below: 0.8em)
#show heading: set text(size: 10.5pt)
#show heading.where(level: 1): set text(size: 14pt)
#show heading.where(level: 2): set text(size: 11.5pt)

// A new page, whose running head has this name.
#let part(name) = [#pagebreak(weak: true)#metadata(name)<part>]

// Displays keep their distance by padding, so that a picture takes the same room whether it floats or not.
#let apart(breakable: true, body) = block(width: 100%, breakable: breakable, inset: (y: 0.4em), body)
#let text-width() = page.width - 4.3cm
#let height(body) = measure(body, width: text-width()).height
#let brief(body) = context apart(breakable: height(apart(body)) > room, body)

#let mark(anchor, value: none) = if anchor != none [#metadata(value)#anchor]
#let small(points, body) = block(width: 100%, {
  set text(size: points)
  set par(leading: 0.5em, spacing: 0.6em)
  align(left, body)
})

// A display that does not fit where it is met floats to the head of the next page, and text fills the gap. Typst's
// first pass floats them all to learn which fit. The answer is kept in the anchor, so that later passes settle.
#let floating(anchor, fixed: false, body) = context {
  let found = if anchor != none { query(anchor).at(0, default: none) }
  let fits = if fixed or anchor == none { true } else if found != none {
    if found.value != none { found.value } else { found.location().page() <= here().page() }
  }
  let body = apart(breakable: false, mark(anchor, value: fits) + body)
  // The answer is from an earlier pass, and another display may be waiting by now, which must come first.
  if fits == true { if not fixed { place.flush() } + body } else { place(top, float: true, clearance: par.spacing, body) }
}

#let picture(anchor: none, fixed: false, image, caption) = context {
  let natural = measure(image)
  let caption = small(9pt, caption)
  let ratio = calc.min(1, text-width() / natural.width, (room - height(caption) - 26pt) / natural.height)
  let scaled = scale(ratio * 100%, reflow: true, box(width: natural.width, image))
  floating(anchor, fixed: fixed, unnumbered(figure(numbering: none, caption: caption, scaled)))
}

#set table.hline(stroke: 0.5pt)
#set table.cell(breakable: false)
#let tabular(anchor: none, points: 8.5pt, ruled: false, turned: false, short: true, captioned: true, noted: false, caption, cells, notes) = {
  let body(start) = unnumbered({
    if captioned { block(sticky: true, below: 0.6em, start + small(9pt, caption)) }
    block(stroke: if not ruled { (y: 0.8pt) }, below: 0.6em, {
      set text(size: points, hyphenate: false, top-edge: 0.8em, bottom-edge: -0.2em)
      set par(leading: 0.15em)
      set table(
        stroke: if ruled { 0.25pt + luma(150) } else { (_, y) => if y > 1 { (top: 0.25pt + luma(205)) } },
        inset: if ruled { (x: 0.15 * points, y: calc.max(0.2 * points, points - 5.5pt)) } else { (x: 0.45 * points, y: if points > 7pt { 0.3 * points } else { 0.25 * points }) },
      )
      show table.cell: it => if ruled { align(horizon, it) } else if it.y == 0 { align(bottom, strong(it)) } else { it }
      // A long label without spaces would otherwise run into the next column.
      show regex(if ruled { "[\\p{L}\\p{N}_]{15,}" } else { "[\\p{L}\\p{N}_]{19,}" }): word => word.text.clusters().join(sym.zws)
      cells
    })
    small(calc.min(8pt, points + 1pt), notes)
  })
  if turned {
    page(flipped: true, margin: (x: 36pt, y: 43pt), body(mark(anchor)))
  } else {
    context if short and height(body(none)) < room * if ruled or noted { 0.97 } else { 0.7 } {
      floating(anchor, body(none))
    } else {
      // A float would otherwise come down in the middle of it.
      place.flush()
      apart(body(mark(anchor)))
    }
  }
}

#let contents(own-page: false, ..entries) = unnumbered({
  let entries = entries.pos()
  let nested = entries.any(entry => entry.at(1) > 1)
  let entry((target, level, number, title)) = block(spacing: 0.6em, pad(left: (level - 1) * 1.6em, link(target, {
    set text(fill: black, weight: if nested and level == 1 { "bold" } else { "regular" })
    grid(
      columns: (if level == 1 { 1.6em } else { 2.6em }, 1fr, 1.9em),
      align: (left, left, right + bottom),
      number, [#title #box(width: 1fr, repeat(gap: 0.15em, text(weight: "regular")[.]))], context locate(target).page(),
    )
  })))
  block(below: 0.9em, text(14pt, weight: "bold")[Contents])
  if own-page and entries.len() <= 40 {
    entries.map(entry).join()
  } else {
    set text(9.5pt)
    grid(columns: (1fr, 1fr), gutter: 2em, ..entries.chunks(calc.ceil(entries.len() / 2)).map(half => half.map(entry).join()))
  }
  if own-page { pagebreak() }
})
$if(highlighting-definitions)$
$highlighting-definitions$
$endif$

#unnumbered[
  #block(text(size: 21pt, weight: "bold")[$title$])
$if(subtitle)$
  #block(text(size: 13pt)[$subtitle$])
$endif$
$if(byline)$
  #block(text(size: 11.5pt)[$byline$])
$endif$
]
#v(0.4cm)

$body$
