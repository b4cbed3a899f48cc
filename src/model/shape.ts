import { createRequire } from 'node:module';
import type * as Acorn from 'acorn';
import { typeOfInitialiser, unwrapInitialiser } from './initialiser.js';
import { lineageOf, type Class, type TypeRef } from './types.js';

/** What a class's source shows of one field. */
export interface FieldShape {
  readonly type: TypeRef | undefined;
  /** The initialiser as written, when it is simple enough to have a type. */
  readonly initialiser: string | undefined;
}

/** What a class's source shows, without constructing it. */
export interface Shape {
  /** Private fields are here too, with their `#`. */
  readonly fields: ReadonlyMap<string, FieldShape>;
  /** The types of the default values of the constructor's parameters. */
  readonly parameters: readonly (TypeRef | undefined)[];
  /** Instances may have fields that the source does not show. */
  readonly open: boolean;
}

type Node = Acorn.AnyNode;

let acorn: typeof Acorn | undefined;
const ownShapes = new WeakMap<Class, Shape>();
const UNREADABLE: Shape = { fields: new Map(), parameters: [], open: true };

/** Loads the parser that `shapeOf` needs. */
export async function loadShapeReader(): Promise<void> {
  acorn ??= await import('acorn');
}

export function canReadShapes(): boolean {
  return acorn !== undefined;
}

/** For callers that cannot wait for the parser. Undefined in a bundle that has not loaded it yet. */
export function shapeIfReadable(type: Class): Shape | undefined {
  try {
    acorn ??= createRequire(import.meta.url)('acorn') as typeof Acorn;
  } catch {
    return undefined;
  }
  return shapeOf(type);
}

/** The shape of a class, superclasses included. */
export function shapeOf(type: Class): Shape {
  const shapes = lineageOf(type).map(
    (owner) => ownShapes.get(owner) ?? ownShapes.set(owner, readShape(owner)).get(owner)!,
  );
  if (shapes.length === 1) return shapes[0]!;
  const fields = new Map<string, FieldShape>();
  for (const shape of shapes.toReversed()) {
    for (const [name, field] of shape.fields) if (field.type || !fields.has(name)) fields.set(name, field);
  }
  const parameters = shapes.find((shape) => shape.parameters.length)?.parameters ?? [];
  return { fields, parameters, open: shapes.some(({ open }) => open) };
}

function parse(source: string): Node | undefined {
  // The text is cut out of its module, so what it says of its surroundings cannot be checked.
  const options = { ecmaVersion: 'latest', checkPrivateFields: false, allowImportExportEverywhere: true } as const;
  try {
    return acorn!.parseExpressionAt(source, 0, options);
  } catch {
    return undefined; // Native and bound functions show `[native code]`.
  }
}

function readShape(type: Class): Shape {
  const source = Function.prototype.toString.call(type);
  const root = parse(source);
  if (root?.type !== 'ClassExpression' && root?.type !== 'FunctionExpression') return UNREADABLE;

  const fields = new Map<string, FieldShape>();
  const defaults = new Map<string, Node>();
  let parameters: (TypeRef | undefined)[] = [];
  let open = false;

  const record = (name: string | undefined, written: Node | null | undefined): void => {
    if (name === undefined || fields.get(name)?.type) return;
    const unwrapped = written ? unwrapInitialiser(written) : undefined;
    const value = unwrapped?.type === 'Identifier' ? (defaults.get(unwrapped.name) ?? unwrapped) : unwrapped;
    const type = value && typeOfInitialiser(value);
    fields.set(name, { type, initialiser: type && source.slice(value.start, value.end) });
  };

  /** Finds what code assigns to `this`. Outside construction, an assignment shows a field but not its first value. */
  const search = (node: Node, constructing: boolean): void => {
    if (node.type === 'FunctionExpression' || node.type === 'FunctionDeclaration' || node.type === 'ClassBody') return;
    if (node.type === 'AssignmentExpression' && node.left.type === 'MemberExpression' && isThis(node.left.object)) {
      const name = keyName(node.left.property, node.left.computed);
      if (
        name === undefined &&
        constructing &&
        !/symbol|^k[A-Z]/i.test(source.slice(node.left.property.start, node.left.property.end))
      )
        open = true;
      record(name, constructing && node.operator === '=' ? node.right : undefined);
    } else if (constructing && node.type === 'CallExpression' && isThis(node.arguments[0])) {
      const [, second, third] = node.arguments;
      const callee = source.slice(node.callee.start, node.callee.end);
      if (callee === 'Object.assign') {
        for (const given of node.arguments.slice(1)) {
          if (given.type !== 'ObjectExpression') open = true;
          else
            for (const each of given.properties) {
              if (each.type === 'Property') record(keyName(each.key, each.computed), each.value);
              else open = true;
            }
        }
      } else if (
        second?.type === 'Literal' &&
        typeof second.value === 'string' &&
        !/\.(call|apply|bind)$/.test(callee)
      ) {
        // esbuild and Babel define a field with `anyName(this, 'x', init)`, tsc with Object.defineProperty.
        record(second.value, callee.endsWith('.defineProperty') ? describedValue(third) : third);
      }
    }
    for (const child of childrenOf(node)) search(child, constructing && node.type !== 'ArrowFunctionExpression');
  };

  const readConstructor = ({ params, body }: Acorn.Function): void => {
    parameters = params.map((param) =>
      param.type === 'AssignmentPattern' ? typeOfInitialiser(param.right) : undefined,
    );
    for (const param of params) collectDefaults(param, defaults);
    search(body, true);
    defaults.clear();
  };

  if (root.type === 'FunctionExpression') readConstructor(root);
  else {
    const members = root.body.body.filter((member) => member.type !== 'StaticBlock' && !member.static);
    for (const member of members) {
      if (member.type === 'PropertyDefinition') record(keyName(member.key, member.computed), member.value);
    }
    for (const member of members) {
      if (member.type !== 'MethodDefinition') continue;
      if (member.kind === 'constructor') readConstructor(member.value);
      else search(member.value.body, false);
    }
  }
  return { fields, parameters, open };
}

function isThis(node: Node | undefined): boolean {
  return node?.type === 'ThisExpression';
}

function keyName(key: Node, computed: boolean): string | undefined {
  if (key.type === 'PrivateIdentifier') return `#${key.name}`;
  if (key.type === 'Literal') return String(key.value);
  return key.type === 'Identifier' && !computed ? key.name : undefined;
}

/** The `value` of a property descriptor. */
function describedValue(descriptor: Node | undefined): Node | undefined {
  if (descriptor?.type !== 'ObjectExpression') return undefined;
  for (const each of descriptor.properties) {
    if (each.type === 'Property' && keyName(each.key, each.computed) === 'value') return each.value;
  }
  return undefined;
}

/** The default values in a parameter, so that `this.port = port` takes the type of `port = 25`. */
function collectDefaults(pattern: Node, defaults: Map<string, Node>): void {
  if (pattern.type === 'AssignmentPattern') {
    if (pattern.left.type === 'Identifier') defaults.set(pattern.left.name, pattern.right);
    else collectDefaults(pattern.left, defaults);
  } else if (pattern.type === 'ObjectPattern') {
    for (const each of pattern.properties) if (each.type === 'Property') collectDefaults(each.value, defaults);
  }
}

function childrenOf(node: Node): Node[] {
  return Object.values(node)
    .flat()
    .filter((value): value is Node => typeof (value as Node | null)?.type === 'string');
}
