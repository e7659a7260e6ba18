/** States, figures, the chart and the memory slots. */
export const FIGURES = `
.mark { display: inline-flex; align-items: baseline; gap: 6px; font-weight: 500; white-space: nowrap; }
.mark svg, .icon { flex: none; align-self: center; width: 14px; height: 14px; fill: none; stroke: currentColor; stroke-width: 1.6; stroke-linecap: round; stroke-linejoin: round; }
.title .mark { padding: 2px 10px 2px 8px; border: 1px solid; border-radius: 14px; font-size: 0.8125rem; }

.tiles { display: grid; grid-template-columns: repeat(4, minmax(0, 1fr)); gap: 16px; }
.tiles a { display: grid; align-content: start; padding: 12px 16px; color: inherit; text-decoration: none; }
.tiles a:hover { border-color: var(--edge); }
.tiles a[aria-current] { border-color: var(--link); box-shadow: 0 0 0 1px var(--link); }
.tiles b { font-size: 1.875rem; line-height: 1.3; letter-spacing: -0.02em; }
.tiles small { color: var(--soft); font-size: 0.75rem; }

.facts { display: grid; grid-template-columns: repeat(4, minmax(0, 1fr)); gap: 14px 20px; }
.facts dt { color: var(--soft); font-size: 0.75rem; }
.facts.large { grid-template-columns: repeat(3, minmax(0, 1fr)); gap: 22px 12px; padding-top: 6px; }
.facts.large dd { font-size: 1.25rem; font-weight: 600; letter-spacing: -0.01em; }
.facts small { display: block; color: var(--soft); font-size: 0.75rem; font-weight: 400; letter-spacing: 0; }

.chart { display: block; width: 100%; overflow: visible; }
.chart text { fill: var(--soft); font-size: 0.6875rem; }
.chart line { stroke: var(--line); }
.chart g:hover { opacity: 0.75; }
.collected { fill: var(--bar); }
.failed { fill: url(#hatch); }
.idle { fill: var(--edge); }
#hatch rect { fill: var(--bad); }
#hatch path { stroke: var(--card); }
.legend { display: flex; align-items: center; gap: 6px; color: var(--soft); }
.legend svg:not(:first-child) { margin-left: 8px; }
.meter { display: flex; align-items: center; justify-content: flex-end; gap: 8px; color: var(--soft); font-variant-numeric: tabular-nums; }
.meter svg { flex: 1; width: 60px; height: 8px; border-radius: 2px; background: var(--wash); }
.meter span { width: 3em; text-align: right; }

.progress { display: flex; align-items: center; gap: 16px; padding: 12px 16px; border-color: var(--link); }
.progress > div { display: flex; flex: 1; flex-wrap: wrap; align-items: center; gap: 4px 16px; font-variant-numeric: tabular-nums; }
progress { flex: 1 1 160px; accent-color: var(--link); }
.active { color: var(--link); }

.causes li { display: grid; gap: 3px; }
.causes .mark { white-space: normal; font-weight: 600; }
.causes p { font-size: 0.8125rem; }
.causes p a { text-decoration: none; font-weight: 500; }
.causes p a:hover { text-decoration: underline; }
.feed li { display: grid; grid-template-columns: 14px minmax(0, 1fr); gap: 0 10px; font-size: 0.8125rem; }
.feed .icon { align-self: start; margin-top: 2px; }
.feed a { font-weight: 500; }

.parts > li { display: grid; grid-template-columns: 7.5em minmax(0, 1fr) auto; align-items: baseline; gap: 0 12px; padding-block: 7px; font-size: 0.8125rem; }
.parts small { display: block; color: var(--soft); font-size: 0.75rem; }
.parts li > :nth-child(3) { max-width: 16em; }

.slots { display: grid; grid-template-columns: repeat(auto-fill, minmax(132px, 1fr)); gap: 10px 12px; }
.slots li { display: grid; align-content: end; gap: 2px; color: var(--soft); font-size: 0.75rem; }
.slots b { position: relative; display: flex; align-items: center; justify-content: flex-end; height: 32px; padding: 0 8px 5px; border-radius: 3px; color: #fff; white-space: nowrap; overflow: hidden;
  background: repeating-linear-gradient(90deg, var(--chip) 0 11px, transparent 0 15px) 8px 6px / 56px 15px no-repeat,
    repeating-linear-gradient(90deg, var(--gold) 0 2px, transparent 0 3px) 4px 100% / calc(100% - 8px) 5px no-repeat, var(--pcb); }
.slots b::after { content: ''; position: absolute; left: 44%; bottom: 0; width: 4px; height: 7px; background: var(--card); }
.slots .free b { justify-content: center; padding: 0; border: 1px dashed var(--edge); background: none; color: var(--soft); font-weight: 400; }
.slots .free b::after { content: none; }
summary { padding: 10px 16px; border-top: 1px solid var(--line); color: var(--link); font-size: 0.8125rem; cursor: pointer; outline-offset: -2px; }

@media (max-width: 720px) {
  .tiles, .facts { grid-template-columns: repeat(2, minmax(0, 1fr)); }
  .tiles { gap: 10px; }
  .tiles a { display: flex; flex-wrap: wrap; align-items: center; justify-content: space-between; padding: 8px 12px; }
  .tiles b { font-size: 1.25rem; }
  .tiles small, .meter svg { display: none; }
  .parts > li { grid-template-columns: minmax(0, 1fr) auto; }
  .parts li > :nth-child(2) { grid-area: 2 / 1 / auto / span 2; }
  .facts.large dd { font-size: 1.0625rem; }
}
`;
