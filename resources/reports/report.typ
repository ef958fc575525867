// Every PDF that Armloop makes: the page, with its header and footer, and then the report's parts.
// app/reports/pdf_document.py passes what it says as JSON.
// Use no Typst package: they need the network.

#import "style.typ": *
#import "lettering.typ": families, one-line, plain
#import "parts.typ": paragraph, set-parts

#let report = json(bytes(sys.inputs.report))
#let logo = bytes(json(bytes(sys.inputs.logo)))

#let fitted-logo = context {
  let natural = measure(image(logo, height: logo-size.height))
  let shrink = calc.min(logo-size.width / natural.width, 1)
  image(logo, width: shrink * natural.width, height: shrink * natural.height, fit: "stretch")
}

#let header = block(stroke: (bottom: rule), inset: (bottom: 4pt), {
  set text(weight: bold-weight)
  grid(
    columns: (auto, 1fr, auto),
    rows: logo-size.height,
    align: horizon,
    if logo.len() > 0 { pad(right: 8pt, fitted-logo) },
    one-line((if report.clinic == "" { "Armloop" } else { report.clinic },)),
    pad(left: 8pt, text(fill: warning, report.simulated)),
  )
})

#let footer = context {
  set text(size: footer-size, fill: faint)
  let page-number = report.page_number
    .replace("{page}", str(here().page()))
    .replace("{pages}", str(counter(page).final().first()))
  stack(spacing: 2pt, one-line(report.footer), [#report.disclaimer #h(1fr) #page-number])
}

// Scales the content down until it fits on one page.
#let on-one-page(content) = layout(room => {
  let at(zoom) = block(width: room.width / zoom, content)
  let zoom = 1
  while zoom * measure(at(zoom)).height > room.height { zoom *= 0.96 }
  if zoom == 1 { at(1) } else { scale(zoom * 100%, reflow: true, at(zoom)) }
})

#set document(title: report.title, author: if report.clinic == "" { () } else { report.clinic })
#set page(
  paper: if report.paper == "Letter" { "us-letter" } else { "a4" },
  margin: margins,
  header: header,
  header-ascent: 9pt,
  footer: footer,
  footer-descent: 8pt,
)
#set text(font: families, size: body-size, fill: ink, lang: report.language)
// Without ligatures, every PDF reader finds a word that has "fi" in it.
#set text(top-edge: 0.8em, bottom-edge: -0.2em, ligatures: false, overhang: false)
#set par(leading: 0.25em, spacing: 0.65em)
#show heading: set text(size: heading-size, weight: bold-weight, fill: accent)
#show heading: set block(above: 18pt, below: 7pt)

#on-one-page({
  block(text(size: title-size, weight: bold-weight, plain(report.title)))
  if report.note != "" { paragraph(words: report.note) }
  set-parts(report.opening)
})
#set-parts(report.parts)
