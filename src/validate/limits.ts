// The largest real dumps have about a thousand devices, eight levels deep.
import { counted } from '../text/printable.js';
import { HINTS, Refused } from './refusal.js';

export const DEFAULT_MAX_SIZE = 16 * 2 ** 20;
/** Objects and lists inside each other. A level of devices takes two. */
export const MAX_DEPTH = 128;
export const MAX_DEVICES = 50_000;
export const MAX_VALUES = 500_000;

export function tooDeep(place: string): Refused {
  const message = `The dump is nested more than ${MAX_DEPTH} levels deep, at ${place}.`;
  return new Refused(message, HINTS.beyondLimits);
}

export function tooMany(limit: number, noun: string, place: string): Refused {
  const message = `The dump passes the limit of ${counted(limit, noun)}, at ${place}.`;
  return new Refused(message, HINTS.beyondLimits, 'too-large');
}
