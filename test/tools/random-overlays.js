// Random overlays over the classes of converter.js, as the data of a JSON file.
import fc from 'fast-check';

const { array, boolean, constant, constantFrom, dictionary, integer, oneof, record, tuple } = fc;
const some = (keys, requiredKeys = []) => record(keys, { requiredKeys, noNullPrototype: true });
const mapOf = (keys, values) => dictionary(keys, values, { maxKeys: 3, noNullPrototype: true });
const few = (items) => array(items, { maxLength: 3 });

const AWKWARD = ['', ' ', '007', '2.10', '587', 'true', 'off', 'null', '~', 'a, b', '- x', 'a: b', 'a #b', '<<', '1e3'];
const PIECES = [...'a <>&"\'\\,:#-[]{}é😀\n\r\t\u00a0\u0085\u2028\ufeff', ']]>', '&amp;', '<!--', '\\${x}', '${PORT}'];
const text = oneof(
  constantFrom(...AWKWARD, '${MISSING:-a, b}', '#{1 + 2}', "#{'<a>' += '&'}"),
  array(constantFrom(...PIECES), { maxLength: 5 }).map((pieces) => pieces.join('').replaceAll('#{', '# {')),
);
const number = oneof(integer({ min: -5, max: 70_000 }), constantFrom(0.5, 1e21));
const numeric = oneof(number, constantFrom('587', '0042', '${PORT}', '#{2 * 4}'));
const key = constantFrom('a', 'X-Origin', '007', 'true', 'null', '<<', 'a b', ' a', '', '${PORT}', 'constructor');
const scalar = oneof(text, number, boolean(), constant(null));

const { data, value } = fc.letrec((tie) => ({
  data: oneof({ maxDepth: 2 }, scalar, few(tie('data')), mapOf(oneof(key, constant('$ref')), tie('data'))),
  bean: some({ class: constant('Backoff'), fields: some({ limit: numeric, extra: tie('value') }) }, ['class']).map(
    ($bean) => ({ $bean }),
  ),
  value: oneof(
    { maxDepth: 3 },
    scalar,
    few(tie('value')),
    mapOf(key, tie('value')),
    tie('bean'),
    tie('data').map(($value) => ({ $value })),
    constantFrom(
      { $inject: 'Clock' },
      { $value: '30s', $type: 'duration' },
      [{ $value: '1, 2', $type: 'integer[]' }],
      [{ $value: ['a'], $type: 'Set<string>' }],
      { $value: 7, $type: 'string' },
    ),
  ),
}));
const backoff = numeric.map((limit) => ({ $bean: { class: 'Backoff', fields: { limit } } }));
const combined = (items) =>
  oneof(
    items,
    items.map(($append) => ({ $append })),
    items.map(($prepend) => ({ $prepend })),
  );
const secret = (values) =>
  oneof(
    values,
    values.map(($value) => ({ $value, $annotations: ['Secret'] })),
  );

const fields = some({
  host: secret(oneof(text, number, boolean())),
  port: secret(numeric),
  secure: constantFrom(true, 'off', 1),
  tags: oneof(combined(oneof(few(text), text)), secret(oneof(few(text), text))),
  ports: combined(oneof(few(numeric), constant('1, 2'))),
  retries: combined(few(backoff)),
  headers: oneof(
    mapOf(key, value),
    mapOf(key, value).map(($merge) => ({ $merge })),
  ),
  limits: mapOf(key, numeric),
  anything: value,
  clock: constantFrom({ $inject: true }, { $inject: 'Clock', $annotations: ['Any'] }, { $annotations: ['Inject'] }),
  URL: text,
  made: data.map(($value) => ({ $value, $create: true })),
});

const { when } = fc.letrec((tie) => ({
  when: oneof(
    { maxDepth: 2 },
    constantFrom("#{env.PORT == '2525'}", '#{1 > 2}', true),
    some({ profile: constantFrom('prod', 'dev', ['dev', 'prod']), not: tie('when') }),
    constantFrom({ property: 'PORT', equals: 2525 }, { enabled: 'on' }, { available: 'no-such-package' }),
  ),
}));
const annotations = fc.subarray([{ Named: 'mailer' }, 'Dependent', { Priority: 3 }, 'Marker']).chain((plain) =>
  oneof(
    constant(plain),
    text.map((room) => [...plain, { Room: room.replace('#{', '') }]),
  ),
);
const patch = {
  when,
  annotations,
  parameters: few(value),
  fields,
  methods: constantFrom(
    { open: ['PostConstruct'] },
    { note: { annotations: ['Inject'], parameters: [{ $inject: 'Clock' }] } },
  ),
  calls: few(
    oneof(
      constant('open'),
      few(value).map((note) => ({ note })),
    ),
  ),
};
const modify = some({ modify: constant('Mailer'), without: constant(['Named']), ...patch }, ['modify', 'fields']);
const others = fc
  .subarray([0, 1, 2, 3, 4, 5])
  .chain((picks) =>
    tuple(
      ...picks.map(
        (pick) =>
          [
            some({ add: constant('Mailer'), id: constant('second'), ...patch }, ['add', 'id']),
            some({ replace: constant('MemoryStore'), with: constant('SqlStore'), when, fields: some({ url: text }) }, [
              'replace',
              'with',
            ]),
            some({ produce: constant('string'), value: text, annotations }, ['produce', 'value']),
            some({ produce: constant('string[]'), value: oneof(text, few(text)) }, ['produce', 'value']),
            some({ add: constant('Backoff'), fields: some({ extra: value }) }, ['add']),
            some({ remove: constant('Store'), when }, ['remove', 'when']),
          ][pick],
      ),
    ),
  );

/** Nearly all of these are overlays that a container starts on. */
export const overlays = some(
  {
    properties: some({ on: constantFrom(true, 'no'), 'smtp.host': text }),
    annotations: constant({ Marker: ['Qualifier'] }),
    beans: tuple(few(modify), others).map((groups) => groups.flat()),
  },
  ['beans'],
);
