// Tables of results. They fill the width of the page.

#import "style.typ": *
#import "lettering.typ": plain

#let padding = 4pt
#let short-column = 80pt
#let longest-whole = 16 // A table with fewer rows is never split between pages.

#let widest(strings, weight: "regular") = {
  measure(text(weight: weight, strings.dedup().join("\n", default: ""))).width + 2 * padding + 0.5pt
}

#let words-of(strings) = strings.map(string => string.split()).flatten()

// Shares out the room among columns that want more than there is. Short columns stay whole if
// they can, and the rest give way in proportion, but never below their longest word.
#let narrowed(wanted, least, room) = {
  if least.sum() >= room { return least }
  let roomier = wanted.zip(least).map(((most, least)) => {
    if most < short-column { most } else { least }
  })
  if roomier.sum() < 0.8 * room { least = roomier }
  let share = (room - least.sum()) / (wanted.sum() - least.sum())
  wanted.zip(least).map(((most, least)) => least + share * (most - least))
}

// Returns the width of each column. A header may wrap between its words, and a figure never wraps.
#let column-widths(header, rows, numeric, room) = {
  let columns = range(header.len()).map(index => rows.map(row => row.at(index)))
  let headers = header.map(title => widest(title.split(), weight: bold-weight))
  let wanted = columns.zip(headers).map(((cells, header)) => {
    calc.max(calc.min(widest(cells), room), header)
  })
  if wanted.sum() <= room { return wanted }
  let least = columns.enumerate().map(((index, cells)) => {
    if numeric.at(index) { return wanted.at(index) }
    let words = words-of(cells.dedup()).map(word => word.clusters().chunks(22).map(array.join))
    calc.max(calc.min(widest(words.flatten()), room / 2), headers.at(index))
  })
  narrowed(wanted, least, room)
}

#let results-table(header: (), rows: (), numeric: ()) = {
  set text(size: table-size)
  let fitted = layout(room => {
    let widths = column-widths(header, rows, numeric, room.width)
    // Where even single words are too wide for the page, the type gets smaller.
    let shrink = calc.min(room.width / widths.sum(), 1)
    let spare = (room.width - shrink * widths.sum()) / widths.len()
    let after-figures(x) = x > 0 and numeric.at(x - 1) and not numeric.at(x)
    set text(size: shrink * table-size)
    show regex("\\(\\S{1,8}/\\S{1,4}\\)"): box // A unit such as (N/m) never breaks at its slash.
    table(
      columns: widths.map(width => shrink * width + spare),
      align: numeric.map(is-figure => if is-figure { right } else { left }),
      inset: range(header.len()).map(x => (
        left: shrink * padding + if after-figures(x) { spare / 2 } else { 0pt },
        right: shrink * padding,
        y: 3pt,
      )),
      stroke: (rest: none, bottom: rule),
      table.header(..header.map(title => table.cell(
        fill: tint,
        align: bottom,
        text(weight: bold-weight, title),
      ))),
      ..rows.flatten().map(cell => table.cell(breakable: false, plain(cell))),
    )
  })
  block(above: 8pt, breakable: rows.len() >= longest-whole, fitted)
}
