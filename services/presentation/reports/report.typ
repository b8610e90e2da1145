// Lays out a `Document`, which arrives as JSON: its text is data and is never read as markup.
#let report = json(bytes(sys.inputs.document))

#let ink = rgb("#1f2933")
#let muted = rgb("#52606d")
#let tones = (pass: rgb("#17663a"), fail: rgb("#b3261e"), inconclusive: rgb("#8a5a00"))
#let tints = (pass: rgb("#e9f4ed"), fail: rgb("#fbeceb"), inconclusive: rgb("#fdf4dd"))
#let text-width = 172mm
#let side = 4pt // Of a table's cells.
// A table stays on one page, unless it has many rows or text that wraps.
#let may-break(rows) = rows.len() > 30 or rows.any(row => row.len() > 1 and row.any(cell => cell.text.len() > 60))

#set document(title: report.title + ", " + report.line_name)
#set text(font: ("Libertinus Serif", "DejaVu Sans", ..json(bytes(sys.inputs.fallback))), size: 10.5pt, fill: ink, lang: "en", number-width: "tabular")
#set par(leading: 0.55em, spacing: 0.9em)
#set page(
  paper: "a4",
  margin: (x: 19mm, top: 23mm, bottom: 21mm),
  header: if report.marking != "" {
    block(width: 100%, fill: rgb("#fde9d9"), inset: 4pt, align(center, text(9pt, rgb("#8f3b00"), weight: "bold", report.marking)))
  },
  footer: context text(8.5pt, muted)[
    #report.reference #h(1fr) Page #counter(page).display("1 of 1", both: true)
  ],
)
#set heading(numbering: "1")
#show heading: it => block(above: 2em, below: 0.9em, sticky: true, text(13pt)[
  #box(width: 1.4em, text(muted, weight: "regular", counter(heading).display(it.numbering)))#it.body
])
// A very long word may break anywhere, so that it stays on the page.
#show regex("\\S{66,}"): it => it.text.clusters().join(sym.zws)

// A number never parts from its ± or its per cent sign.
#show regex(" ± | %"): it => it.text.replace(" ", "\u{a0}")

// A key that a sentence names is set as code, as `unbroken` does in HTML.
#let with-keys(sentence) = {
  show regex("`[^`]+`"): it => raw(it.text.slice(1, -1))
  sentence
}

#let note(body) = text(9pt, muted, body)

#let toned(cell) = {
  if cell.tone in tones { text(tones.at(cell.tone), weight: "bold", cell.text) }
  else if cell.tone == "strong" { strong(cell.text) }
  else if cell.tone == "code" { text(font: "DejaVu Sans Mono", 8pt, cell.text) }
  else if cell.tone == "note" { note(cell.text) }
  else { cell.text }
}

#let facts(part) = block(above: 1.1em, below: 1.1em, breakable: false, grid(
  columns: (40mm, 1fr), column-gutter: 3mm, row-gutter: 0.6em,
  ..part.rows.map(((name, cell)) => (text(muted, name), toned(cell))).flatten(),
))

// Every column gets what it needs and an equal share of the rest. With no rest, the widest one wraps.
#let column-widths(names, rows) = {
  let needs = names.enumerate().map(((x, name)) => {
    let longest = rows.map(row => row.at(x)).sorted(key: cell => -cell.text.clusters().len())
    let samples = longest.slice(0, calc.min(4, longest.len())).map(toned)
    measure(stack(name, ..samples)).width + 2 * side
  })
  let rest = text-width - needs.sum()
  if rest > 0pt { needs.map(need => need + rest / needs.len()) }
  else { needs.map(need => if need == calc.max(..needs) { 1fr } else { auto }) }
}

#let data-table(part) = block(above: 1.4em, below: 1.4em, breakable: may-break(part.rows), {
  let count = part.header.len()
  if part.title != "" { block(sticky: true, below: 0.5em, strong(part.title)) }
  set text(if count > 7 { 8.5pt } else { 9.5pt })
  let body(row) = if row.len() == 1 {
    table.cell(colspan: count, inset: (top: 7pt, left: 0pt), emph(text(muted, row.first().text)))
  } else {
    row.map(toned)
  }
  let names = part.header.map(name => strong(if count > 7 { name.replace(" (", "\n(") } else { name }))
  context table(
    columns: column-widths(names, part.rows.filter(row => row.len() > 1)),
    align: (x, y) => (if x >= part.labels { right } else { left }) + (if y == 0 { bottom } else { top }),
    inset: (x, y) => (y: 3.2pt, left: if x == 0 { 0pt } else { side }, right: if x == count - 1 { 0pt } else { side }),
    stroke: (x, y) => (bottom: if y == 0 { 0.6pt + ink } else { 0.3pt + rgb("#d9dee3") }),
    table.header(..names),
    ..part.rows.map(body).flatten(),
  )
  if part.note != "" { block(above: 0.7em, note(part.note)) }
})

#let picture(part) = block(above: 1.2em, below: 1.2em, breakable: false, width: 100%, {
  let drawing = image.with(bytes(part.svg), format: "svg", alt: part.caption)
  set align(center)
  context {
    let (width, height) = measure(drawing())
    let most-height = if width > 150mm { 120mm } else { 72mm }
    drawing(width: calc.min(0.9 * width, text-width, most-height * (width / height)))
  }
  block(above: 0.4em, note(part.caption))
})

#let signature(part) = block(above: 3em, breakable: false, grid(
  columns: (3fr, 2fr, 3fr), column-gutter: 7mm, row-gutter: 4pt,
  ..part.lines.map(((_, known)) => grid.cell(stroke: (bottom: 0.5pt + ink), inset: (bottom: 4pt), align: bottom, known)),
  ..part.lines.map(((label, _)) => note(label)),
))

#let layouts = (
  paragraph: part => par(toned(part)),
  bullets: part => list(..part.items),
  facts: facts,
  table: data-table,
  picture: picture,
  signature: signature,
)
#let parts(blocks) = for (k, part) in blocks.enumerate() {
  let laid-out = layouts.at(part.kind)(part)
  // A paragraph stays with what it introduces.
  if part.kind == "paragraph" and k + 1 < blocks.len() { block(sticky: true, laid-out) } else { laid-out }
}
#let sections(listed) = for section in listed {
  heading(section.title)
  parts(section.blocks)
}

#block(below: 0.9em, text(12pt, muted, report.title))
#block(below: 1.6em, text(21pt, weight: "bold", report.line_name))
#block(
  width: 100%, inset: 12pt, below: 1.3em, fill: tints.at(report.verdict), stroke: (left: 3.5pt + tones.at(report.verdict)),
  grid(
    columns: (auto, 1fr), column-gutter: 16pt, align: horizon,
    text(19pt, tones.at(report.verdict), weight: "bold", tracking: 0.6pt, upper(report.verdict)),
    text(11pt, with-keys(report.reason)),
  ),
)
#parts(report.summary)
#facts(report.identity)
#sections(report.sections)

#pagebreak(weak: true)
#set heading(numbering: "A")
#counter(heading).update(0)
#sections(report.annexes)
#align(center, note[End of report])
