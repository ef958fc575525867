// The colours and sizes of every report. Charts take their colours from app/reports/shapes.py.

#let ink = rgb("#1c2733")
#let faint = rgb("#5b6875")
#let accent = rgb("#0068a8")
#let warning = rgb("#b85400")
#let tint = rgb("#eef3f7")
#let warning-tint = rgb("#fdf1e4")
#let rule = 0.4pt + rgb("#d5dce3")

#let title-size = 20pt
#let heading-size = 13pt
#let body-size = 10pt
#let table-size = 8.5pt
#let footer-size = 8pt
#let bold-weight = 600

#let margins = (x: 48pt, top: 68pt, bottom: 52pt)
#let logo-size = (width: 110pt, height: 26pt)
