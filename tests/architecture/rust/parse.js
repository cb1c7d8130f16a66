// Reads what one Rust file declares, and each path that it names.
import { angleStep, nest, splitAtCommas, tokenize } from "./tokens.js";
import { withoutTests } from "./without-tests.js";

const TYPES = ["struct", "enum", "union", "trait", "type"];
const VALUES = ["fn", "const", "static"];
const QUALIFIERS = ["async", "unsafe", "const", "extern"];

/** A module, or, when it has an `outer`, a block. `folder` holds the files of its child modules. */
export function newScope({ file, folder, parent, outer }) {
  const scope = { file, folder, parent, outer, names: new Map(), globs: [] };
  scope.module = outer?.module ?? scope;
  return scope;
}

/**
 * Fills `module` with the file's names, and leaves test code out. Returns its `paths`, the types of
 * its inherent `impls`, its `words`, and the `children` that `mod x;` declares.
 */
export function parse(source, module) {
  const found = { paths: [], impls: [], words: [], children: [], locals: new Set() };
  const tokens = withoutTests(nest(tokenize(source)));
  read(tokens, module, found);
  collectWords(tokens, found);
  // A variable may share its name with a function that the file re-exports.
  const isVariable = ({ segments, isBare }) => isBare && found.locals.has(segments[0]);
  return { ...found, paths: found.paths.filter((path) => !isVariable(path)) };
}

function collectWords(tokens, found) {
  tokens.forEach((token, at) => {
    if (token.inside) collectWords(token.inside, found);
    if (token.kind !== "name") return;
    found.words.push(token);
    const isBound = ["let", "mut", "for", "|"].includes(tokens[at - 1]?.text);
    if (/^[a-z]/.test(token.text) && (isBound || tokens[at + 1]?.text === ":")) {
      found.locals.add(token.text);
    }
  });
}

/** `owner` is the keyword of the item whose body `tokens` is. */
function read(tokens, scope, found, owner) {
  let item;
  for (let at = 0; at < tokens.length; at++) {
    const token = tokens[at];
    const [before, next] = [tokens[at - 1]?.text, tokens[at + 1]];
    const startsItem = [undefined, ";", "{", "[", "unsafe"].includes(before);
    if (token.text === "{") {
      read(token.inside, newScope({ file: scope.file, outer: scope }), found, item);
      item = undefined;
    } else if (token.inside) {
      if (before !== "pub" || token.inside[0]?.text !== "in") read(token.inside, scope, found);
    } else if (token.text === ";") {
      item = undefined;
    } else if (token.kind !== "name" || before === ".") {
      continue;
    } else if (token.text === "use" && next?.text !== "<") {
      at = readUse(tokens, at, scope, found);
    } else if (token.text === "mod") {
      readModule(tokens, at, scope, found);
      at += 2;
    } else if (token.text === "impl" && startsItem) {
      item = "impl";
      const segments = inherentType(tokens, at + 1);
      if (segments) found.impls.push({ scope, segments, line: token.line });
    } else if (token.text === "macro_rules") {
      declare(scope, tokens[at + 2].text, {});
      at += 2;
    } else if (declaresName(token, before, next)) {
      item = token.text;
      // A method is not in scope by its bare name.
      if (owner !== "impl" && owner !== "trait") {
        declare(scope, next.text, { isType: TYPES.includes(item), isPub: isPub(tokens, at) });
      }
      at++;
    } else if (!(owner === "enum" && [undefined, ",", "["].includes(before))) {
      at = readPath(tokens, at, scope, found);
    }
  }
}

function declaresName({ text }, before, next) {
  const isKeyword = TYPES.includes(text) || VALUES.includes(text);
  return isKeyword && before !== "*" && next?.kind === "name" && !isKeywordBeforeFn(next.text);
}

function isKeywordBeforeFn(text) {
  return text === "fn" || QUALIFIERS.includes(text);
}

function isPub(tokens, at) {
  do at--;
  while (tokens[at]?.text === "(" || QUALIFIERS.includes(tokens[at]?.text));
  return tokens[at]?.text === "pub";
}

/** A name can mean several things at once, such as a module and a function. */
function declare(scope, name, meaning) {
  scope.names.set(name, [...(scope.names.get(name) ?? []), meaning]);
}

function readModule(tokens, at, scope, found) {
  const [{ text: name }, body] = tokens.slice(at + 1, at + 3);
  const parent = scope.module;
  const module = newScope({ file: scope.file, folder: `${parent.folder}/${name}`, parent });
  declare(scope, name, { module, isPub: isPub(tokens, at) });
  if (body.inside) read(body.inside, module, found);
  else found.children.push(module);
}

function readUse(tokens, at, scope, found) {
  const end = tokens.findIndex(({ text }, index) => index > at && text === ";");
  const shared = { scope, isUse: true, isPub: isPub(tokens, at) };
  for (const leaf of useLeaves(tokens.slice(at + 1, end), [])) {
    const path = { ...shared, ...leaf };
    found.paths.push(path);
    if (leaf.isGlob) scope.globs.push(path);
    else declare(scope, leaf.name, { path, isPub: path.isPub });
  }
  return end < 0 ? tokens.length : end;
}

function useLeaves(tokens, prefix) {
  const { text: last, line, inside } = tokens.at(-1);
  const isRenamed = tokens.at(-2)?.text === "as";
  const own = (isRenamed ? tokens.slice(0, -2) : tokens).filter(({ kind }) => kind === "name");
  const segments = [...prefix, ...own.map(({ text }) => text)];
  if (inside) return splitAtCommas(inside).flatMap((branch) => useLeaves(branch, segments));
  if (last === "*") return [{ segments, line, isGlob: true }];
  const isModule = segments.length > 1 && segments.at(-1) === "self";
  if (isModule) segments.pop();
  return [{ segments, line, isModule, name: isRenamed ? last : segments.at(-1) }];
}

function segmentsAt(tokens, at) {
  const segments = [tokens[at].text];
  for (; tokens[at + 1]?.text === "::" && tokens[at + 2]?.kind === "name"; at += 2) {
    segments.push(tokens[at + 2].text);
  }
  return segments;
}

function readPath(tokens, at, scope, found) {
  const segments = segmentsAt(tokens, at);
  const end = at + 2 * (segments.length - 1);
  const after = tokens[end + 1]?.text;
  const isAssociated = tokens[at - 1]?.text === "::" && tokens[at - 2]?.text === ">";
  const isBare = segments.length === 1 && !["(", "!", "::"].includes(after);
  if (!isAssociated && !(isBare && after === ":")) {
    found.paths.push({ scope, segments, line: tokens[at].line, isBare });
  }
  return end;
}

/** The path of the type in an `impl`'s head, unless it implements a trait. */
function inherentType(tokens, at) {
  let segments;
  for (let angles = 0; at < tokens.length && !["{", "where"].includes(tokens[at].text); at++) {
    const { kind, text } = tokens[at];
    angles += angleStep(tokens[at]);
    if (angles > 0 || kind !== "name" || text === "dyn") continue;
    if (text === "for") return undefined;
    segments ??= segmentsAt(tokens, at);
  }
  return segments;
}
