import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { type LshwNode, validateDump } from '../../src/validate/validate.js';
import { accepted, SHAPES } from './shapes.js';

// Pieces that look like structure. A backslash is never put before what would make it a valid
// escape: then nobody can tell what lshw meant.
const PIECES = [
  'a',
  ' ',
  'é',
  '漢',
  '"',
  '}',
  ']',
  '{',
  '[',
  ',',
  ':',
  '\n',
  '\t',
  '\x01',
  '\\x',
  '}]}',
];
const text = (pieces: string[]) =>
  fc.array(fc.constantFrom(...pieces), { maxLength: 5 }).map((each) => each.join(''));
const value = fc.tuple(text(PIECES), fc.constantFrom('', '', '\\')).map((parts) => parts.join(''));

const fields = fc.record(
  {
    product: value,
    logicalname: fc.array(text(['a', ' ', '\\x', '}', '{']), { minLength: 2, maxLength: 3 }),
    size: fc.nat(),
    claimed: fc.constant(true),
    configuration: fc.record({ driver: value }, { noNullPrototype: true }),
    serial: value,
  },
  { requiredKeys: [], noNullPrototype: true },
);

function device(
  id: string,
  kind: string,
  children: fc.Arbitrary<LshwNode[]>,
): fc.Arbitrary<LshwNode> {
  return fc.tuple(fields, children).map(([rest, below]) => ({
    id,
    class: kind,
    ...rest,
    ...(below.length > 0 && { children: below }),
  }));
}

const few = (child: fc.Arbitrary<LshwNode>) => fc.array(child, { maxLength: 2 });
const leaf = device('disk', 'disk', fc.constant([]));
const core = device('core', 'bus', few(device('pci', 'bridge', few(leaf))));
const trees = device(
  'host',
  'system',
  fc.tuple(core, few(leaf)).map(([first, rest]) => [first, ...rest]),
);

describe.each(Object.entries(SHAPES))('a dump in the shape of %s', (_, write) => {
  it('gives back the tree, and JSON that needs no further repair', () => {
    const property = fc.property(trees, (tree) => {
      const verdict = accepted(write(tree));
      expect(verdict.tree).toEqual(tree);
      expect(accepted(verdict.json)).toMatchObject({ tree, repaired: false });
    });
    fc.assert(property, { seed: 2, numRuns: 100 });
  });

  it('is refused when cut at any byte', () => {
    const property = fc.property(trees, (tree) => {
      const bytes = write(tree);
      const passed = [...bytes.keys()].filter(
        (length) => validateDump(bytes.subarray(0, length)).ok,
      );
      expect(passed).toEqual([]);
    });
    fc.assert(property, { seed: 7, numRuns: 5 });
  });

  it('never throws, nor yields invalid JSON, when bytes are overwritten', () => {
    const byte = fc.oneof(fc.nat(255), fc.constantFrom(...Buffer.from('"\\{}[],:\n')));
    const damage = fc.array(fc.tuple(fc.nat(), byte), { minLength: 1, maxLength: 3 });
    const property = fc.property(trees, damage, (tree, edits) => {
      const bytes = write(tree);
      for (const [at, replacement] of edits) bytes[at % bytes.length] = replacement;
      const verdict = validateDump(bytes);
      if (verdict.ok) expect([JSON.parse(verdict.json.toString())].flat()).toEqual([verdict.tree]);
      else expect(verdict.message).toMatch(/^The dump \P{Cc}+\.$/u);
    });
    fc.assert(property, { seed: 11, numRuns: 150 });
  });
});
