// Finds the circles among imports, each of which is `{ file, line, text, target }`.

/** One message for each set of files that all reach each other, with the imports among them. */
export function circles(imports) {
  const graph = new Map();
  for (const each of imports) {
    if (!graph.has(each.file)) graph.set(each.file, new Map());
    const edges = graph.get(each.file);
    edges.set(each.target, [...(edges.get(each.target) ?? []), each]);
  }
  const reach = new Map([...graph.keys()].map((file) => [file, reachedFrom(file, graph)]));
  const messages = [];
  for (const file of [...graph.keys()].sort()) {
    const members = [...reach.get(file)].filter((other) => reach.get(other)?.has(file)).sort();
    if (members[0] === file) messages.push(describe(members, graph));
  }
  return messages;
}

function reachedFrom(start, graph) {
  const reached = new Set(graph.get(start).keys());
  for (const file of reached) for (const next of graph.get(file)?.keys() ?? []) reached.add(next);
  return reached;
}

function describe(members, graph) {
  const lines = [`A circle of ${members.join(", ")}:`];
  for (const file of members) {
    for (const [target, imports] of graph.get(file)) {
      if (!members.includes(target)) continue;
      const texts = [...new Set(imports.map(({ text }) => text))].join(", ");
      lines.push(`  ${file}:${imports[0].line} -> ${target} (${texts})`);
    }
  }
  return lines.join("\n");
}
