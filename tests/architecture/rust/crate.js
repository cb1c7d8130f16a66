// The crate as a build without tests sees it, from src/main.rs down through each `mod x;`.
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { newScope, parse } from "./parse.js";
import { resolve } from "./resolve.js";

/** A map from each file's path to what `parse` finds in it. */
export const readCrate = remembered((root) => {
  const files = new Map();
  const modules = [newScope({ file: "src/main.rs", folder: "src" })];
  for (const module of modules) {
    const parsed = parse(readFileSync(join(root, module.file), "utf8"), module);
    files.set(module.file, parsed);
    for (const child of parsed.children) {
      const places = [`${child.folder}.rs`, `${child.folder}/mod.rs`];
      const file = places.find((place) => existsSync(join(root, place)));
      if (!file) throw new Error(`${module.file} declares a module, but ${places[0]} is missing`);
      modules.push(Object.assign(child, { file }));
    }
  }
  return files;
});

/**
 * What each file takes from outside itself, once for each thing. `target` is the file that defines
 * it, or else `external` is its path in another crate. `through` is the file of the module that it
 * was asked of. `isDependency` is false for a re-export, and for a module's mere name.
 */
export const importsOf = remembered((crate) => {
  const imports = new Map();
  for (const [file, { paths }] of crate) {
    for (const path of paths) {
      const text = path.segments.join("::") + (path.isGlob ? "::*" : "");
      for (const { file: target, module, name, external } of resolve(path)) {
        if (target === file || (module && !path.isUse)) continue;
        const isDependency = !path.isPub && (!module || (path.isGlob && definesItems(module)));
        const key = [file, target, name, external, isDependency].join();
        const through = askedModule(path);
        // A later use of an imported name says nothing new.
        if (imports.has(key) && (!through || through === imports.get(key).through)) continue;
        const found = { file, line: path.line, text, target, external, through, isDependency };
        imports.set(imports.has(key) ? key + through : key, found);
      }
    }
  }
  return [...imports.values()];
});

function remembered(compute) {
  const results = new Map();
  return (key) => results.get(key) ?? results.set(key, compute(key)).get(key);
}

/** A glob can bring in a trait that is then used without being named. */
function definesItems(module) {
  return [...module.names.values()].flat().some((entry) => !entry.path && !entry.module);
}

function askedModule({ scope, segments }) {
  for (let length = segments.length - 1; length > 0; length--) {
    const meanings = resolve({ scope, segments: segments.slice(0, length), isModule: true });
    if (meanings[0]?.module) return meanings[0].file;
  }
  return undefined;
}

/** The line that a failure gives for an import. */
export function describeImport({ file, line, text, target, external }) {
  const origin = target ?? external;
  return `${file}:${line} imports ${text}${origin === text ? "" : ` (${origin})`}`;
}

/** Whether `file` is the module at `path`, such as "src/cast/room", or inside it. */
export function isIn(file, path) {
  return file === `${path}.rs` || Boolean(file?.startsWith(`${path}/`));
}
