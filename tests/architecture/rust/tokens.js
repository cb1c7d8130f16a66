// Splits Rust into tokens, without its comments. It trusts the compiler to refuse bad syntax.

const PATTERNS = {
  comment: /\/\/.*|\/\*/y,
  string: /[bc]?r(#*)"[^]*?"\1|[bc]?"(?:[^"\\]|\\[^])*"/y,
  // Characters, lifetimes and numbers.
  literal: /b?'(?:[^'\\]|\\.[^']*)'|'\w+|\d\w*/uy,
  name: /(?:r#)?\w+/y,
  mark: /::|->|=>|\.\.|[^]/y,
};
const KINDS = Object.keys(PATTERNS);

/** A flat list of `{ kind, text, line }`, where `kind` is string, literal, name or mark. */
export function tokenize(source) {
  const tokens = [];
  for (let at = 0, line = 1; at < source.length;) {
    if (source[at] <= " ") {
      if (source[at++] === "\n") line++;
      continue;
    }
    const kind = kindAt(source, at);
    const end = source.startsWith("/*", at) ? commentEnd(source, at) : PATTERNS[kind].lastIndex;
    const text = source.slice(at, end);
    if (kind !== "comment") tokens.push({ kind, text, line, inside: undefined });
    if (text.includes("\n")) line += text.split("\n").length - 1;
    at = end;
  }
  return tokens;
}

/** Leaves the token's end in its pattern's `lastIndex`. */
function kindAt(source, at) {
  for (const kind of KINDS) {
    PATTERNS[kind].lastIndex = at;
    if (PATTERNS[kind].test(source)) return kind;
  }
}

/** Block comments nest. */
function commentEnd(source, start) {
  let depth = 0;
  for (const mark of source.slice(start).matchAll(/\/\*|\*\//g)) {
    depth += mark[0] === "/*" ? 1 : -1;
    if (depth === 0) return start + mark.index + 2;
  }
  return source.length;
}

/** Folds what each pair of brackets holds into the opening one's `inside`. */
export function nest(tokens) {
  const open = [[]];
  for (const token of tokens) {
    if (["(", "[", "{"].includes(token.text)) {
      open.at(-1).push(token);
      open.push((token.inside = []));
    } else if (![")", "]", "}"].includes(token.text)) open.at(-1).push(token);
    else if (open.length > 1) open.pop();
  }
  return open[0];
}

/** Splits nested tokens at their commas. */
export function splitAtCommas(tokens) {
  const parts = [[]];
  for (const token of tokens) {
    if (token.text === ",") parts.push([]);
    else parts.at(-1).push(token);
  }
  return parts.filter((part) => part.length > 0);
}

/** How a token changes the depth of angle brackets, which `nest` cannot tell from comparisons. */
export function angleStep({ text }) {
  return Number(text === "<") - Number(text === ">");
}
