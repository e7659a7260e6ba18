import { BASE } from './style-base.js';
import { FIGURES } from './style-figures.js';

/** On one line, as the pages are. */
export const STYLE = (BASE + FIGURES).replace(/\s*\n\s*/g, ' ');
