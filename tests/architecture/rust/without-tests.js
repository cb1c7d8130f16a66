// Removes from nested tokens what only a test build compiles.
import { angleStep, splitAtCommas } from "./tokens.js";

export function withoutTests(tokens) {
  const kept = [];
  for (let at = 0; at < tokens.length; at++) {
    const token = tokens[at];
    const isInner = tokens[at + 1]?.text === "!";
    const attribute = token.text === "#" && tokens[at + (isInner ? 2 : 1)]?.inside;
    const gate = attribute && needsTest(attribute[1]?.inside ?? []) && attribute[0].text;
    if (gate === "cfg" && isInner) return [];
    if (gate === "cfg") at = itemEnd(tokens, at);
    else if (gate === "cfg_attr") at += isInner ? 2 : 1;
    else kept.push(token.inside ? { ...token, inside: withoutTests(token.inside) } : token);
  }
  return kept;
}

function needsTest([first, list]) {
  if (first?.text === "all") return splitAtCommas(list.inside).some(needsTest);
  if (first?.text === "any") return splitAtCommas(list.inside).every(needsTest);
  return first?.text === "test";
}

/** The index of the last token of the item, statement, field or arm whose attributes are at `at`. */
function itemEnd(tokens, at) {
  while (tokens[at]?.text === "#") at += 2;
  if (tokens[at]?.text === "pub") at += tokens[at + 1].text === "(" ? 2 : 1;
  const start = tokens.slice(at, at + 3).map(({ text }) => text);
  let ends = [";", "{", ","];
  if (start.includes("fn") && start[1] !== ":") ends = [";", "{"];
  else if (["use", "let", "const", "static", "type"].includes(start[0])) ends = [";"];
  else if (["impl", "struct", "enum", "trait", "unsafe"].includes(start[0])) ends = [";", "{"];

  for (let angles = 0; at < tokens.length; at++) {
    const { text } = tokens[at];
    angles += angleStep(tokens[at]);
    const goesOn = text === "{" && ["else", "=>", "=", "."].includes(tokens[at + 1]?.text);
    if (ends.includes(text) && !goesOn && !(text === "," && angles > 0)) break;
  }
  return at;
}
