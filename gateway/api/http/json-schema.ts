import * as z from 'zod/mini';
import { storedCommands } from '../../protocol/commands/stored.js';
import { requestedConfiguration } from '../../protocol/configuration.js';
import { looseBoolean, lowerCase } from '../../protocol/validate.js';

export type JsonSchema = z.core.JSONSchema.JSONSchema;

const EMPTY: JsonSchema = { type: 'object', maxProperties: 0 };

/** JSON Schema's patterns have no flag for this. */
function inAnyCase(words: readonly unknown[]): JsonSchema {
  const either = (letter: string): string => `[${letter}${letter.toUpperCase()}]`;
  return { type: 'string', pattern: `^(${words.join('|').replace(/[a-z]/g, either)})$` };
}

/** A profile takes its name from the path, so whatever name its configuration brings is dropped. */
function profileForms(own: JsonSchema): JsonSchema[] {
  const { properties, required = [], ...rest } = own.properties?.configuration as JsonSchema;
  const configuration = {
    ...rest,
    properties: { ...properties, name: { description: 'Replaced by the name in the path' } },
    required: required.filter((field) => field !== 'name'),
  };
  return [
    { type: 'object', properties: { configuration }, required: ['configuration'] },
    { ...configuration, description: 'The configuration, bare' },
    { type: 'object', propertyNames: { const: 'name' }, description: 'Stores the live configuration' },
  ];
}

/** Every form that a `lenient` schema takes, its own one first. zod cannot see into the function that tidies them. */
function formsOf(schema: z.core.$ZodType, own: JsonSchema): JsonSchema[] | undefined {
  if (schema === looseBoolean) return [own, { enum: [0, 1] }, inAnyCase(['true', 'false', 0, 1])];
  if (schema === requestedConfiguration) return [own, { ...EMPTY, description: 'Stands for wasd' }];
  if (schema === storedCommands.save_profile.input) return profileForms(own);
  const tidy = schema instanceof z.ZodMiniPipe && schema.def.in instanceof z.ZodMiniTransform && schema.def.in.def;
  if (tidy && tidy.transform === lowerCase) return [own, inAnyCase(own.enum ?? [own.const])];
  return undefined;
}

function convert(schema: z.ZodMiniType, options: z.core.ToJSONSchemaParams): JsonSchema {
  const json = z.toJSONSchema(schema, { unrepresentable: 'any', ...options });
  delete json.$schema;
  return json;
}

/** The one form in which the gateway gives such a value. */
export const givenForm = (schema: z.ZodMiniType): JsonSchema => convert(schema, { io: 'output' });

/** Whatever the gateway takes for such a value. */
export const acceptedForms = (schema: z.ZodMiniType): JsonSchema =>
  convert(schema, {
    io: 'input',
    override({ zodSchema, jsonSchema }) {
      const anyOf = formsOf(zodSchema, { ...jsonSchema });
      if (!anyOf) return;
      for (const keyword of Object.keys(jsonSchema)) delete jsonSchema[keyword];
      jsonSchema.anyOf = anyOf;
    },
  });
