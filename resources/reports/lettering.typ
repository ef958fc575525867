// Fonts, and how a text in any script is set. A text arrives as a string, so it is never markup.

#let chinese = ("Noto Sans CJK SC", "Noto Sans SC", "Microsoft YaHei", "Microsoft JhengHei", "PingFang SC")
#let japanese = ("Noto Sans CJK JP", "Noto Sans JP", "Yu Gothic", "Meiryo", "Hiragino Sans", "IPAGothic")
#let korean = ("Noto Sans CJK KR", "Noto Sans KR", "Malgun Gothic", "Apple SD Gothic Neo", "NanumGothic")

// Each letter comes from the first of these that has it, or else from any font on the computer.
#let families = (
  "Source Sans Pro",
  "Noto Sans", "Noto Sans Arabic", "Noto Sans Hebrew", "Noto Sans Devanagari", "Noto Sans Thai",
  "Segoe UI", "Nirmala UI", "Leelawadee UI", "Ebrima", "Arial",
  "DejaVu Sans", "Lohit Devanagari", "Loma",
  ..chinese, "WenQuanYi Micro Hei",
)

#let needs-care = regex("[\u{590}-\u{1cff}\u{2e80}-\u{10ffff}]|[^\\s]{23}")
#let starts-right-to-left = regex("^\\PL*[\\p{Arabic}\\p{Hebrew}\\p{Syriac}\\p{Thaana}\\p{Nko}]")
#let long-word = regex("[\\p{Latin}\\p{Greek}\\p{Cyrillic}\\p{Arabic}\\p{Hebrew}\\p{Devanagari}[:punct:]\\d]{23,}")
#let vowel-marks = regex("[\u{591}-\u{5bd}\u{5bf}\u{5c1}\u{5c2}\u{5c7}\u{64b}-\u{652}\u{670}]")
#let lam-alef = regex("ل[اأإآ]")

// Chinese, Japanese and Korean share characters, but draw some of them differently.
#let families-for(line) = {
  let (bundled, ..others) = families
  if line.contains(regex("[\\p{Hiragana}\\p{Katakana}]")) {
    (bundled, ..japanese, ..others)
  } else if line.contains(regex("\\p{Hangul}")) {
    (bundled, ..korean, ..others)
  } else {
    families
  }
}

// PDF readers take the letters of a right-to-left ligature, and its vowel marks, in reverse order.
// A search would then miss the word, so such a line gets an unseen copy that has neither.
#let copy-to-search(line) = box(place(dy: -1em, box(width: 40pt, text(
  size: 0.1pt,
  fill: white.transparentize(100%),
  features: (rlig: 0, calt: 0),
  line.replace(vowel-marks, ""),
))))

#let careful-line(line) = {
  let direction = if line.contains(starts-right-to-left) { rtl } else { ltr }
  set text(font: families-for(line), dir: direction)
  show long-word: word => word.text.clusters().chunks(8).map(array.join).join(h(0.01pt))
  block({
    if line.contains(lam-alef) or line.contains(vowel-marks) { copy-to-search(line) }
    if line == "" { sym.space.nobreak } else { line }
  })
}

// Sets a string in its own direction and font. A word too long for a line may break anywhere.
#let plain(string) = {
  if not string.contains(needs-care) { return string }
  stack(spacing: 0.25em, ..string.split("\n").map(careful-line))
}

// Sets parts from left to right on one line, and cuts the line short if it does not fit.
#let one-line(parts) = layout(room => {
  let line(letters) = letters.join(default: "").split("\n").map(part => box(plain(part))).join[ · ]
  let letters = parts.join("\n").clusters()
  while letters.len() > 2 and measure(line(letters)).width > room.width {
    let fitting = calc.floor(letters.len() * (room.width / measure(line(letters)).width))
    letters = letters.slice(0, calc.max(fitting - 2, 1)) + ("…",)
  }
  line(letters)
})
