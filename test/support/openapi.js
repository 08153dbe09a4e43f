// Holds real REST traffic against the OpenAPI document.
import Ajv from 'ajv/dist/2020.js';
import { openApi } from '#gateway/api/http/openapi.js';
import { decodeJson } from '#gateway/platform/text.js';

const document = JSON.parse(JSON.stringify(openApi()));
const REFUSED = document.paths['/api/health'].get.responses.default;
// Checking the schemas themselves is slow, and is done once, by the document's own test.
const options = {
  strict: false,
  validateSchema: false,
  validateFormats: false,
  meta: false,
  code: { optimize: false },
};
const forBodies = new Ajv(options);
const forParameters = new Ajv({ ...options, coerceTypes: true });

const compiled = new Map();

function problemsOf(what, schema, value, ajv = forBodies) {
  if (!compiled.has(schema)) compiled.set(schema, ajv.compile({ ...schema, components: document.components }));
  const validate = compiled.get(schema);
  return validate(value) ? [] : [ajv.errorsText(validate.errors, { dataVar: what })];
}

/** The operation and its path parameters. A fixed path goes before one with parameters. */
function operationFor(method, pathname) {
  const path = pathname.replace(/(?<=.)\/$/, '');
  for (const template of [path, ...Object.keys(document.paths)]) {
    const operation = document.paths[template]?.[method.toLowerCase()];
    const match = operation && new RegExp(`^${template.replace(/{(\w+)}/g, '(?<$1>[^/]*)')}$`).exec(path);
    if (match) return { operation, inPath: match.groups ?? {} };
  }
  return {};
}

function requestProblems({ parameters = [], requestBody }, inPath, query, sent) {
  const given = [
    ...Object.entries(inPath).map(([name, text]) => ['path', name, decodeURIComponent(text)]),
    ...[...query].map(([name, text]) => ['query', name, text]),
  ];
  const problems = given.flatMap(([place, name, text]) => {
    const schema = parameters.find((each) => each.in === place && each.name === name)?.schema;
    return schema ? problemsOf(name, schema, text, forParameters) : [`the ${place} parameter ${name} is not declared`];
  });
  for (const { name, required } of parameters)
    if (required && !given.some(([, each]) => each === name)) problems.push(`the parameter ${name} is required`);

  if (!sent?.length) return requestBody?.required ? [...problems, 'the body is required'] : problems;
  if (!requestBody) return [...problems, 'no body is declared'];
  const schema = requestBody.content['application/json']?.schema;
  if (!schema) return problems;
  return [...problems, ...problemsOf('request', schema, decodeJson(Buffer.from(sent), 'the body'))];
}

function answerProblems(responses, { status, type, body }) {
  const refusal = status >= 400 ? responses.default : undefined;
  const response = responses[status] ?? responses[`${String(status)[0]}XX`] ?? refusal;
  if (!response) return [`the status ${status} is not declared`];
  if (!response.content && body === '') return [];
  const schema = response.content?.[type?.split(';')[0]]?.schema;
  return schema ? problemsOf('answer', schema, body) : [`the content type ${type} is not declared`];
}

/**
 * Where an exchange departs from the document. `sent` is the request's text or bytes, and `body` the parsed answer.
 * A refused request may be anything, and what is outside /api counts only if the document has it.
 */
export function disagreements({ method, url, sent, ...answer }) {
  // Preflights and HEAD belong to HTTP, not to the API.
  if (method === 'OPTIONS' || method === 'HEAD') return [];
  const { pathname, searchParams } = new URL(url);
  const { operation, inPath } = operationFor(method, pathname);
  if (!operation) return pathname.startsWith('/api/') ? answerProblems({ default: REFUSED }, answer) : [];
  return [
    ...(answer.status < 300 ? requestProblems(operation, inPath, searchParams, sent) : []),
    ...answerProblems(operation.responses, answer),
  ];
}
