// Finds what Chromium 63 lacks in a page's scripts and styles, by MDN's compatibility data.
import { readFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import data from "@mdn/browser-compat-data" with { type: "json" };
import * as css from "css-tree";
import { buildSync, transformSync } from "esbuild";
import ts from "typescript";

const VERSION = 63;

const lookUp = (path) => path.split(".").reduce((node, key) => node?.[key], data);

/** Whether the data has the feature, and says that it came later or only under another name. */
function isTooNew(path) {
  const support = lookUp(path)?.__compat?.support.chrome;
  const isThere = ({ version_added: added, version_removed: removed, ...how }) =>
    parseInt(String(added).replace("≤", "")) <= VERSION &&
    !(parseInt(removed) <= VERSION) &&
    !(how.prefix || how.alternative_name || how.flags);
  return !!support && ![support].flat().some(isThere);
}

/** The scripts, imports included, and the style sheets that these HTML files load. */
export function filesOf(pages) {
  // The receiver's pages are served from the folder above their own.
  const baseOf = (page) => dirname(page).replace(/\/receiver$/, "");
  const linked = (pattern) =>
    pages.flatMap((page) =>
      [...readFileSync(page, "utf8").matchAll(pattern)].map(([, to]) => resolve(baseOf(page), to)),
    );
  const entryPoints = linked(/<script [^>]*src="([^"]+)"/g);
  const options = { bundle: true, format: "esm", metafile: true, write: false, outdir: "unused" };
  const { inputs } = buildSync({ entryPoints, ...options }).metafile;
  return {
    scripts: Object.keys(inputs).map((path) => resolve(path)),
    styles: [...new Set(linked(/<link rel="stylesheet" href="([^"]+)"/g))],
  };
}

/** Whether esbuild would have to rewrite the script. */
export function hasNewSyntax(script) {
  const source = readFileSync(script, "utf8");
  const forTarget = (target) => transformSync(source, { target, logLevel: "silent" });
  try {
    const old = forTarget(`chrome${VERSION}`);
    return old.warnings.length > 0 || old.code !== forTarget("esnext").code;
  } catch {
    return true;
  }
}

/** Each use as `[file, feature]`. Types tell whose method a call is; what is cast to `any` escapes. */
export function newApisIn(scripts) {
  const options = { allowJs: true, target: ts.ScriptTarget.ESNext, types: [], noEmit: true };
  const program = ts.createProgram(scripts, { ...options, module: ts.ModuleKind.ESNext });
  const checker = program.getTypeChecker();
  const isBuiltIn = (symbol) =>
    symbol?.declarations?.some((each) => program.isSourceFileDefaultLibrary(each.getSourceFile()));

  /** The names of a type and of all that it inherits from. */
  function lineage(type) {
    if (type.isUnionOrIntersection()) return type.types.flatMap(lineage);
    const { symbol } = checker.getApparentType(type);
    if (!symbol) return [];
    const bases = checker.getDeclaredTypeOfSymbol(symbol).getBaseTypes() ?? [];
    return [symbol.name.replace(/^Readonly|Constructor$/, ""), ...bases.flatMap(lineage)];
  }

  function member(owner, name) {
    // A static member's owner, such as `URL`, has a type with no name.
    const owners = [...lineage(checker.getTypeAtLocation(owner)), owner.getText()];
    const paths = owners.flatMap((type) => [
      `api.${type}.${name}`,
      `api.${type}.${name}_static`,
      `javascript.builtins.${type}.${name}`,
    ]);
    return [...paths, ...(owners.includes("Window") ? [`api.${name}`] : [])].find(lookUp);
  }

  function featureAt(node) {
    if (!ts.isIdentifier(node) || !isBuiltIn(checker.getSymbolAtLocation(node))) return undefined;
    const { parent, text } = node;
    if (ts.isPropertyAccessExpression(parent) && parent.name === node) {
      return member(parent.expression, text);
    }
    return [`api.${text}`, `api.Window.${text}`, `javascript.builtins.${text}`].find(lookUp);
  }

  return scripts.flatMap((script) => {
    const found = new Set();
    (function visit(node) {
      const feature = featureAt(node);
      if (feature && isTooNew(feature)) found.add(feature);
      ts.forEachChild(node, visit);
    })(program.getSourceFile(script));
    return [...found].map((feature) => [script, feature]);
  });
}

/** The features that one node of a style sheet may stand for. */
function stylesAt(node, { declaration }) {
  const { type, name, property, unit } = node;
  if (type === "Atrule") return [`css.at-rules.${name}`];
  if (type === "Feature") return [`css.at-rules.media.${name.replace(/^(min|max)-/, "")}`];
  if (type === "FeatureRange") return ["css.at-rules.media.range_syntax"];
  if (type === "NestingSelector") return ["css.selectors.nesting"];
  if (type.startsWith("Pseudo")) return [`css.selectors.${name}`];
  if (type === "Function") {
    return ["", "color.", "image.", "gradient."].map((kind) => `css.types.${kind}${name}`);
  }
  if (type === "Declaration") return [`css.properties.${property}`];
  if (type === "Identifier" && declaration)
    return [`css.properties.${declaration.property}.${name}`];
  if (type !== "Dimension") return [];
  if (/^[dsl]v/.test(unit)) return ["css.types.length.viewport_percentage_units_dynamic"];
  return [`css.types.length.${/^cq/.test(unit) ? "container_query_length_units" : unit}`];
}

/** Each use as `[file, feature]`. */
export function newStylesIn(sheets) {
  return sheets.flatMap((sheet) => {
    const found = new Set();
    // A block that the parser cannot read, such as a nested rule, would go unchecked.
    const onParseError = ({ message }) => found.add(`unreadable: ${message}`);
    css.walk(css.parse(readFileSync(sheet, "utf8"), { onParseError }), function (node) {
      for (const feature of stylesAt(node, this)) if (isTooNew(feature)) found.add(feature);
      // The data dates `gap` by its first use, in grids, and under another name.
      if (/^(row-|column-)?gap$/.test(node.property)) found.add("css.properties.gap");
    });
    return [...found].map((feature) => [sheet, feature]);
  });
}

/** The web APIs that came later, as `[interface, member?]`. A static member's name ends in `_static`. */
export function newerApis() {
  return Object.entries(data.api).flatMap(([owner, members]) => {
    if (isTooNew(`api.${owner}`)) return [[owner]];
    const names = Object.keys(members).filter((name) => isTooNew(`api.${owner}.${name}`));
    return names.map((name) => [owner, name]);
  });
}
