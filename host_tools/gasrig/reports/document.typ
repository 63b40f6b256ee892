// Draws a document that parts.py describes. It arrives as JSON, so that text stays text.

#let doc = json(bytes(sys.inputs.document))
#let has-cover = doc.parts.first().kind == "Cover"
#let chinese = sys.inputs.language == "zh"

// 宋体 for the text and 黑体 for headings. Both misplace the accents of letters such as ř, and make
// a few Latin signs as wide as a Chinese character.
#let accented = (name: "Libertinus Serif", covers: regex("[\\u{100}-\\u{24f}§]"))
#let signs = (name: "New Computer Modern", covers: regex("[±×]"))
#let own = if "font" in sys.inputs { (sys.inputs.font,) } else { () }
#let song = (accented, signs, "Noto Serif SC", "Noto Sans CJK SC", ..own)
#let hei = (accented, "Noto Sans CJK SC", ..own)
#let strong-style = (font: hei, weight: 500)

#let alert = rgb("#b3261e")
#let muted = luma(85)
#let thin = 0.5pt + luma(40)
#let firm = 0.9pt + black
#let text-width = 170mm
#let tallest-unbroken = 120mm
// Up to this much text, a row is sure to fit on a page in the narrowest column.
#let most-unbroken-bytes = 400
#let most-unbroken-rows = 24

// ---- Text

#let plain(it) = {
  if type(it) == str { it } else if type(it) == array { it.map(plain).sum(default: "") } else {
    plain(it.at("content", default: ""))
  }
}

#let styles = (
  missing: (fill: alert),
  aside: (fill: muted, size: 0.8em),
  time: (fill: muted, size: 6.3pt),
  strong: strong-style,
)

#let rich(it) = {
  if type(it) == str { return [#it] }
  if type(it) == array { return it.map(rich).sum(default: []) }
  if it.kind == "Unbroken" { return box(rich(it.content)) }
  if it.kind == "Unit" { return context box(width: measure(it.content).width + 0.1pt, it.content) }
  if it.kind == "Mathematics" { return box(eval("$" + it.source + "$")) }
  if it.kind == "Quantity" {
    let letter = text(font: "New Computer Modern", style: "italic", size: 1.1em, it.content)
    return box(letter + sub(typographic: false, size: 0.7em, it.index))
  }
  text(..styles.at(it.style), rich(it.content))
}

// A word that is wider than its place is set smaller if that will do, and else broken anywhere.
#let long-word = regex("[^\\s\\p{Han}\\u{3000}-\\u{303f}\\u{ff01}-\\u{ff0f}\\u{ff1a}-\\u{ff1f}]{6,}")
#let may-overflow(it) = {
  if type(it) == str { it.contains(long-word) } else if type(it) == array { it.any(may-overflow) } else {
    it.kind == "Styled" and it.style != "time" and may-overflow(it.content)
  }
}
#let fitted(it) = {
  if not may-overflow(it) { return rich(it) }
  layout(place => {
    show long-word: word => context {
      let share = place.width / measure(word).width
      if share >= 1 { word } else if share >= 0.75 { text(size: 0.99em * share, word) } else {
        word.text.clusters().map(box).join()
      }
    }
    rich(it)
  })
}

// ---- Parts

// What is short stays on one page. What is long breaks between its rows.
#let kept-whole(sticky, body) = context {
  let is-short = measure(body, width: text-width).height < tallest-unbroken
  block(breakable: not is-short, sticky: sticky and is-short, body)
}

#let draw-cell(it, roomy, in-tall-row) = {
  let is-cell = type(it) == dictionary and it.kind == "Cell"
  let cell = if is-cell { it } else { (content: it, across: 1, down: 1, role: "value") }
  table.cell(
    colspan: cell.across,
    rowspan: cell.down,
    align: horizon + if cell.role == "words" { left } else { center },
    fill: if cell.role == "heading" { luma(243) },
    inset: (x: if roomy or cell.role == "words" { 4.5pt } else { 2.5pt }, y: if roomy { 7.5pt } else { 5pt }),
    breakable: in-tall-row or cell.down > most-unbroken-rows,
    fitted(cell.content),
  )
}

#let draw-table(it, sticky) = {
  let draw-row(row) = {
    let tall = row.any(cell => plain(cell).replace("\n", " " * 12).len() > most-unbroken-bytes)
    row.map(cell => draw-cell(cell, it.roomy, tall))
  }
  let cells(rows) = rows.map(draw-row).flatten()
  kept-whole(sticky, {
    set text(size: if it.roomy { 0.97em } else { 8.8pt })
    set par(leading: 0.5em)
    table(
      columns: it.widths.map(width => width * 1fr),
      stroke: thin,
      ..if it.head.len() > 0 { (table.header(..cells(it.head)),) },
      ..cells(it.rows),
    )
  })
}

#let underlined(body) = block(width: 100%, inset: (bottom: 4pt), stroke: (bottom: thin), body)

// A line to sign on, with the name in print beneath it.
#let signing-line(it) = {
  underlined({
    if it.picture != () {
      place(bottom + center, dy: 3pt, image(bytes(it.picture), height: 9mm, width: 30mm, fit: "contain"))
    }
    hide[X]
  })
  block(above: 4pt, width: 100%, align(center, text(size: 8.5pt, fitted(it.name))))
}

#let draw-signatures(it) = block(above: 28pt, breakable: false, grid(
  columns: (auto, 1fr) * it.places.len() + (auto,),
  column-gutter: (4pt, 14pt) * it.places.len(),
  ..it.places.map(each => (rich(each.role), signing-line(each))).flatten(),
  rich(it.date),
))

#let draw-key(it) = {
  let colour = rgb(it.colour)
  let shapes = (
    line: line(length: 12pt, stroke: 1pt + colour),
    dashes: line(length: 12pt, stroke: (thickness: 0.8pt, paint: colour, dash: "densely-dashed")),
    dots: circle(radius: 1.6pt, fill: colour),
    band: rect(width: 12pt, height: 6pt, fill: colour),
  )
  box[#box(height: 0.7em, align(horizon, shapes.at(it.shape))) #rich(it.label)]
}

#let draw-plot(it, sticky) = block(breakable: false, sticky: sticky, above: 10pt, below: 4pt, {
  set text(size: 8pt)
  block(below: 2pt, inset: (left: 12mm, right: 2mm), grid(
    columns: (auto, 1fr),
    column-gutter: 12pt,
    align: (left + bottom, right + bottom),
    text(size: 8.8pt, ..strong-style, rich(it.title)), it.keys.map(draw-key).join(h(8pt, weak: true)),
  ))
  image(bytes(it.svg), format: "svg", width: 100%)
})

#let draw-cover(it) = {
  set text(size: 11pt)
  if it.mark != "" {
    // Beside a logo it takes no height, of which the cover has none to spare.
    let mark = image(bytes(it.mark), format: "svg", height: 14mm)
    if it.has_logo { place(top + right, mark) } else { align(right, mark) }
  }
  align(center, {
    v(0.3fr)
    if it.has_logo {
      block(below: 14pt, image(read("logo", encoding: none), height: 20mm, width: 90mm, fit: "contain"))
    }
    let size = if plain(it.lab.first()).len() > 72 { 14pt } else { 20pt }
    block(text(size: size, ..strong-style, fitted(it.lab.first())))
    for other in it.lab.slice(1) { block(above: 10pt, text(size: 10.5pt, fitted(other))) }
    v(6mm)
    v(0.6fr)
    block(text(size: if chinese { 36pt } else { 28pt }, font: hei, weight: 600, rich(it.titles.first())))
    for other in it.titles.slice(1) { block(above: 14pt, text(size: 13pt, rich(other))) }
    block(above: 22pt, fitted(it.number))
  })
  v(8mm)
  v(0.6fr)
  pad(x: 10mm, grid(
    columns: (40mm, 1fr),
    row-gutter: if chinese { 12pt } else { 17pt },
    align: (left + bottom, center + bottom),
    ..it
      .entries
      .map(((label, value)) => (
        pad(bottom: if chinese { 0pt } else { 4pt }, par(leading: 0.45em, rich(label))),
        underlined(fitted(value)),
      ))
      .flatten(),
  ))
  v(9mm)
  v(0.7fr)
  block(breakable: false, inset: (x: 10mm), grid(
    columns: (1fr, 27mm, 62mm),
    row-gutter: 17pt,
    grid.cell(rowspan: it.signatures.len(), align: horizon, box(
      width: 40mm,
      align(center, {
        text(size: 9.5pt, fill: muted, rich(it.seal))
        if it.seal_picture != () {
          place(center + horizon, image(bytes(it.seal_picture), height: 40mm, width: 40mm, fit: "contain"))
        }
      }),
    )),
    ..it
      .signatures
      .map(each => (par(leading: 0.45em, rich(each.role)), signing-line(each)))
      .flatten(),
  ))
  v(7mm)
  v(0.4fr)
  block(breakable: false, inset: (x: 10mm), text(size: 10pt, grid(
    columns: it.dates.map(_ => 1fr),
    column-gutter: 6mm,
    ..it.dates.map(((label, value)) => {
      text(size: 9pt, rich(label))
      block(above: 10pt, underlined(align(center, rich(value))))
    }),
  )))
  v(5mm)
  v(0.4fr)
  block(width: 100%, breakable: false, stroke: (top: firm), inset: (top: 7pt), text(size: 9pt, {
    for each in it.foot { block(spacing: 6pt, fitted(each)) }
  }))
}

// Where the last title's sections have spilt onto a further page, that page is filled first.
#let page-break-unless-spilt = context {
  let before = query(selector(heading).before(here()))
  let titles = before.filter(each => each.level == 1)
  if titles == () or titles.last().location().page() == before.last().location().page() {
    pagebreak(weak: true)
  }
}

// `sticky`: a signature or the end mark follows, which must not be left alone on a page.
#let draw(it, sticky) = {
  if it.kind == "Cover" { draw-cover(it) } else if it.kind == "Title" {
    if it.page == "new" { pagebreak(weak: true) } else if it.page != "same" { page-break-unless-spilt }
    heading(level: 1, rich(it.content))
  } else if it.kind == "Section" {
    heading(level: it.level + 1, rich(it.content))
  } else if it.kind == "Paragraph" {
    block(sticky: sticky or it.leads, fitted(it.content))
  } else if it.kind == "Listing" {
    let items = it.items.map(fitted)
    let body = if it.numbered { enum(numbering: "(1)", ..items) } else { list(marker: [], ..items) }
    kept-whole(sticky or it.leads, body)
  } else if it.kind == "Table" { draw-table(it, sticky) } else if it.kind == "Plot" {
    draw-plot(it, sticky or it.leads)
  } else if it.kind == "Signatures" { draw-signatures(it) } else if it.kind == "EndMark" {
    let rule = line(length: 100%, stroke: thin)
    block(above: 22pt, inset: (x: 35mm), grid(
      columns: (1fr, auto, 1fr),
      column-gutter: 8pt,
      align: horizon,
      rule, rich(it.content), rule,
    ))
  } else { panic("no such part: " + it.kind) }
}

// ---- The page

#let page-head = context {
  set text(size: 8.5pt)
  let on-cover = here().page() == 1 and has-cover
  if doc.marks.len() > 0 {
    block(below: 7pt, width: 100%, align(center, text(fill: alert, ..strong-style, rich(doc.warning))))
  }
  if not on-cover {
    let name = plain(doc.author).replace("\n", " ")
    let clipped = if name.len() > 160 { name.match(regex("^.{0,45}")).text + "…" } else { name }
    underlined(grid(
      columns: (4fr, 3fr),
      column-gutter: 10pt,
      align: (left + bottom, right + bottom),
      fitted(clipped),
      fitted(doc.numbers),
    ))
  }
}

#let page-foot = context {
  let (this, all) = (here().page(), counter(page).final().first())
  align(center, text(size: 9pt, if chinese [第#this;页　共#all;页] else [Page #this of #all]))
}

#let watermark = rotate(-35deg, text(
  size: 58pt,
  font: hei,
  weight: 600,
  fill: alert.transparentize(89%),
  par(leading: 0.5em, doc.marks.map(plain).join("\n")),
))

#set document(title: plain(doc.title), author: if doc.author == "" { () } else { plain(doc.author) })
#set text(
  font: song,
  size: if has-cover { 10.2pt } else { 9.5pt },
  lang: sys.inputs.language,
  cjk-latin-spacing: none,
  ligatures: false,
)
#set par(leading: 0.7em, spacing: 1.05em)
#set enum(spacing: 0.8em)
#set list(spacing: 0.8em, body-indent: 2em)
#set page(
  paper: "a4",
  margin: (x: (210mm - text-width) / 2, top: 30mm, bottom: 22mm),
  header: page-head,
  header-ascent: 7mm,
  footer: page-foot,
  foreground: if doc.marks.len() > 0 { watermark },
)
#show math.equation: set text(size: 1.1em)
#show heading: set text(..strong-style)
#show heading.where(level: 1): set align(center)
#show heading.where(level: 1): set text(size: 15pt, weight: 600)
#show heading.where(level: 1): set block(above: 34pt, below: 14pt)
#show heading.where(level: 2): set text(size: if has-cover { 11pt } else { 10.5pt })
#show heading.where(level: 2): set block(above: if has-cover { 20pt } else { 16pt }, below: 9pt)
#show heading.where(level: 3): set text(size: 9.5pt)
#show heading.where(level: 3): set block(above: 12pt, below: 6pt)

#for (index, part) in doc.parts.enumerate() {
  let next = doc.parts.at(index + 1, default: (kind: none))
  draw(part, next.kind in ("Signatures", "EndMark"))
}
