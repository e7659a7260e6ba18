/** Colours, type, the frame of a page, forms and tables. */
export const BASE = `
:root {
  color-scheme: light dark;
  --page: #f5f6f8; --card: #fff; --line: #e2e5ea; --edge: #c3c9d3; --wash: #f0f2f5;
  --text: #1a202b; --soft: #5b6575; --link: #1f5bc4; --on-link: #fff; --bar: #8fb0e6;
  --good: #177a4c; --warn: #915c00; --bad: #c22f2f; --pcb: #1f6b50; --chip: #143f31; --gold: #d9b552;
  --mono: ui-monospace, SFMono-Regular, Menlo, Consolas, 'DejaVu Sans Mono', monospace;
}
@media (prefers-color-scheme: dark) {
  :root {
    --page: #0f1217; --card: #171b22; --line: #282e39; --edge: #444d5c; --wash: #1e232c;
    --text: #e3e7ee; --soft: #98a2b3; --link: #84b1ff; --on-link: #0f1217; --bar: #41639e;
    --good: #56c792; --warn: #e5b04c; --bad: #ff8580; --pcb: #1d5c46; --chip: #0f2e24; --gold: #b4964a;
  }
}
* { box-sizing: border-box; }
body { margin: 0; background: var(--page); color: var(--text); font: 0.875rem/1.45 system-ui, sans-serif; overflow-wrap: anywhere; font-variant-ligatures: none; }
h1, h2, h3, p, ul, ol, dl, dd, pre { margin: 0; padding: 0; }
h1 { font-size: 1.5rem; font-weight: 650; letter-spacing: -0.02em; line-height: 1.25; }
h2, h3 { font-size: inherit; font-weight: 600; }
ul, ol { list-style: none; }
b, strong { font-weight: 600; }
a { color: var(--link); text-decoration: none; }
a:hover, p a, footer a { text-decoration: underline; text-underline-offset: 2px; text-decoration-thickness: 1px; }
:focus-visible { outline: 2px solid var(--link); outline-offset: 1px; }
code, pre, .mono { font-family: var(--mono); font-size: 0.9em; }
code, pre { background: var(--wash); border-radius: 4px; padding: 1px 4px; }
code { display: inline-block; padding-block: 0; }
pre { padding: 8px 12px; white-space: pre-wrap; }
.soft { color: var(--soft); }
.good { color: var(--good); } .warn { color: var(--warn); } .bad { color: var(--bad); }
.skip:not(:focus) { position: absolute; clip-path: inset(50%); }

.top { background: var(--card); border-bottom: 1px solid var(--line); }
.top > div, main, footer { max-width: 1240px; margin: auto; padding: 0 24px; }
.top > div { display: flex; flex-wrap: wrap; align-items: center; gap: 0 28px; min-height: 50px; }
.brand { display: flex; align-items: center; gap: 8px; color: inherit; font-size: 1rem; font-weight: 650; letter-spacing: -0.01em; }
.top nav { display: flex; gap: 22px; margin-right: auto; }
.top nav a { padding: 15px 0 13px; color: var(--soft); font-weight: 500; border-bottom: 2px solid transparent; text-decoration: none; }
.top nav a:hover, .top nav [aria-current] { color: var(--text); }
.top nav a[aria-current] { border-color: var(--link); }
.top input { width: 250px; background: var(--page); border-color: var(--line); }
main, .stack { display: grid; grid-template-columns: minmax(0, 1fr); gap: 16px; align-content: start; }
main { padding-top: 24px; }
footer { display: flex; flex-wrap: wrap; align-items: center; gap: 4px 20px; padding-block: 24px; color: var(--soft); font-size: 0.75rem; }
footer a { color: inherit; }
footer form { margin-left: auto; }
.heading, .actions, .card > header, .pager { display: flex; flex-wrap: wrap; align-items: center; justify-content: space-between; gap: 8px; }
.heading { gap: 12px; }
.heading p { color: var(--soft); margin-top: 2px; }
.title { display: flex; flex-wrap: wrap; align-items: center; gap: 4px 12px; }
.split { display: grid; grid-template-columns: minmax(0, 3fr) minmax(0, 2fr); gap: 16px; }
.uneven { align-items: start; }

.card { background: var(--card); border: 1px solid var(--line); border-radius: 8px; overflow: hidden; }
.card > header { padding: 12px 16px; }
.card > header > :not(h2) { font-size: 0.8125rem; }
.body { padding: 0 16px 16px; }
.nothing { padding: 20px 16px 28px; color: var(--soft); text-align: center; }
.rows > li { padding: 10px 16px; border-top: 1px solid var(--line); }
.between { display: flex; justify-content: space-between; align-items: baseline; gap: 12px; }
.between > :last-child:not(:first-child), time { white-space: nowrap; }
.notice { padding: 12px 16px; border-left: 3px solid currentColor; }
.notice p { color: var(--text); margin-top: 2px; }
.notice p.soft { color: var(--soft); }
.alone { display: grid; grid-template-columns: minmax(0, 1fr); gap: 14px; width: 100%; max-width: 620px; margin: 6vh auto; padding: 28px; }
.alone.slim { max-width: 400px; }
.alone label, .alone li { display: grid; gap: 6px; }
.alone ol { display: grid; gap: 16px; }

input, select, button, .button { height: 32px; min-width: 0; max-width: 100%; padding: 0 10px; border: 1px solid var(--edge); border-radius: 6px; background: var(--card); color: var(--text); font: inherit; }
::placeholder { color: var(--soft); }
button, .button { display: inline-flex; align-items: center; justify-content: center; padding: 0 12px; font-weight: 500; white-space: nowrap; cursor: pointer; }
button:hover, .button:hover { background: var(--wash); text-decoration: none; }
button.main { background: var(--link); border-color: var(--link); color: var(--on-link); }
button.main:hover { filter: brightness(1.1); }
button:disabled { opacity: 0.5; cursor: not-allowed; }
.filters { display: flex; flex-wrap: wrap; align-items: center; gap: 8px; padding: 0 16px 12px; }
.filters input { flex: 1 1 220px; }
.filters select { flex: 0 1 auto; max-width: 200px; }
.chip { padding: 2px 10px; border-radius: 12px; background: var(--wash); color: var(--text); font-size: 0.8125rem; }
.pager { padding: 10px 16px; border-top: 1px solid var(--line); color: var(--soft); }

.scroll { overflow-x: auto; }
table { width: 100%; border-collapse: collapse; font-size: 0.8125rem; overflow-wrap: normal; }
th, td { padding: 7px 10px; border-top: 1px solid var(--line); text-align: left; vertical-align: baseline; white-space: nowrap; }
:is(th, td):first-child { padding-left: 16px; }
:is(th, td):last-child { padding-right: 16px; }
h3 { padding: 7px 16px; border-top: 1px solid var(--line); }
th, h3 { background: var(--wash); color: var(--soft); font-size: 0.6875rem; font-weight: 600; letter-spacing: 0.04em; text-transform: uppercase; }
th a { color: inherit; }
th[aria-sort] { color: var(--text); }
td { max-width: 28em; overflow: hidden; text-overflow: ellipsis; }
td.prose { width: 100%; min-width: 12em; max-width: none; white-space: normal; overflow-wrap: anywhere; }
td.share { width: 26%; }
.number + :not(.number) { padding-left: 24px; }
td.model { width: 32%; white-space: normal; overflow-wrap: anywhere; min-width: 11em; }
td a { font-weight: 500; }
tbody tr:hover { background: var(--page); }
tr.continued td { border-top: 0; }
.number { text-align: right; font-variant-numeric: tabular-nums; }

@media (max-width: 1080px) { .widest { display: none; } }
@media (max-width: 860px) { .split { grid-template-columns: minmax(0, 1fr); } }
@media (max-width: 720px) {
  .wide { display: none; }
  .top > div, main, footer { padding-inline: 12px; }
  .top > div { column-gap: 16px; }
  .brand { min-height: 50px; }
  .top nav { order: 1; width: 100%; }
  .top nav a { padding: 6px 0 10px; }
  .top form { flex: 1; }
  .top input { width: 100%; }
  main { padding-top: 16px; }
  input, select, button, .button { height: 38px; }
  .filters input { flex-basis: 100%; }
  .filters select { flex: 1 1 120px; max-width: none; }
  th, td { padding-inline: 6px; }
  td { max-width: 12em; }
  td.model { width: auto; min-width: 9em; }
  td.share { width: auto; }
  .number + :not(.number) { padding-left: 6px; }
  :is(th, td):not(:has(~ :not(.wide, .widest))) { padding-right: 16px; }
  th.share { text-align: right; }
  .stacked thead { display: none; }
  .stacked tr { display: flex; flex-wrap: wrap; gap: 2px 12px; padding: 10px 16px; border-top: 1px solid var(--line); }
  table.stacked tbody tr td { padding: 0; border: 0; }
  .stacked td:first-child { order: 1; margin-left: auto; }
  .stacked td.prose { order: 2; }
  .alone { margin: 0 auto; padding: 20px; }
}
`;
