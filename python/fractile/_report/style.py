"""The look of a report, on screen and on A4."""

STYLE = """
@page { size: A4; margin: 16mm 16mm 18mm;
  @bottom-right { content: counter(page) " / " counter(pages); font: 8pt sans-serif; } }
html { font: 10pt/1.4 system-ui, sans-serif; color: #111; background: #fff; }
body { max-width: 178mm; margin: 0 auto; overflow-wrap: anywhere; }
@media screen { html { font-size: 11pt; } body { max-width: 200mm; padding: 8mm 4mm; } }
h1 { font-size: 1.7rem; margin: 0; }
h2 { font-size: 1.15rem; margin: 1.3rem 0 .4rem; border-bottom: 1px solid #999; }
h1, h2, h2 + p, p:has(+ pre, + details) { break-after: avoid; }
table + .quiet { break-before: avoid; }
p { margin: .4rem 0; }
.quiet, figcaption { color: #555; font-size: .9rem; }
.answer { display: flex; flex-wrap: wrap; gap: .3rem 1.8rem; margin: .9rem 0; }
.cover { display: flex; flex-wrap: wrap; gap: .2rem 2.2rem; margin: .6rem 0; padding: .3rem 0;
  border: solid #999; border-width: 1px 0; }
.cover span { color: #555; font-size: .8rem; }
.cover b { display: block; font-weight: normal; unicode-bidi: isolate; }
.answer b { display: block; font-size: 1.5rem; }
.box { border-left: 4px solid #b07800; background: #fdf5e0; padding: .4rem .8rem; margin: .5rem 0;
  break-inside: avoid; print-color-adjust: exact; -webkit-print-color-adjust: exact; }
.box strong { display: block; font-size: 1.1rem; }
.met { border-color: #00795a; background: #e7f5ef; }
.missed { border-color: #b3261e; background: #fbeae8; }
table { border-collapse: collapse; margin: .5rem 0; font-size: .92rem;
  font-variant-numeric: tabular-nums; }
th, td { text-align: left; vertical-align: top; padding: .1rem 1rem .1rem 0;
  border-bottom: 1px solid #ddd; white-space: nowrap; unicode-bidi: isolate; }
th { white-space: pre-wrap; vertical-align: bottom; overflow-wrap: break-word; max-width: 22em; }
.text { white-space: pre-wrap; min-width: 7em; overflow-wrap: normal; }
.endless { overflow-wrap: anywhere; }
.whole { white-space: nowrap; }
table:has(.pair) { width: 100%; }
.pair tr:first-child td { border: 0; padding-bottom: 0; }
.pair tr + tr td { padding: 0 0 .15rem 1.2rem; color: #444; }
summary { color: #555; font-size: .9rem; cursor: pointer; }
@media print { details:not([open]) > summary::after { content: " (open in the HTML file)"; } }
tr, figure, section, .pair, table:not(:has(tr:nth-child(12), .pair:nth-child(8))) {
  break-inside: avoid; }
thead { break-after: avoid; }
figure { display: inline-block; vertical-align: top; width: 50%; min-width: 80mm; margin: .3rem 0; }
svg { width: 100%; height: auto; }
figcaption { text-align: center; }
pre { font: .78rem/1.3 ui-monospace, monospace; white-space: pre-wrap; margin: .3rem 0;
  border: 1px solid #ccc; padding: .4rem .6rem; orphans: 4; widows: 4; }
"""
