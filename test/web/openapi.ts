import { z } from 'zod';

type Json = ReturnType<typeof JSON.parse>;

/** What the served document promises for a reply. A field that it does not name fails too. */
export function schemaOf(document: Json, path: string, method: string, status: number): z.ZodType {
  const { responses } = document.paths[path][method];
  const { schema } = (responses[status] ?? responses.default).content['application/json'];
  const closed = JSON.stringify({ ...schema, $defs: document.components.schemas }, (key, value) => {
    if (key === '$ref') return value.replace('components/schemas', '$defs');
    return value?.properties ? { ...value, additionalProperties: false } : value;
  });
  return z.fromJSONSchema(JSON.parse(closed));
}
