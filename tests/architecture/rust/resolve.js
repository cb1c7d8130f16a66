// Follows a path through modules, imports and re-exports to what it means.

/**
 * Each meaning is `{ file, module }`, `{ file, scope, name }` for an item, or `{ external }`.
 * `visiting` holds the imports being followed, as `use a::a` and mutual globs lead to themselves.
 */
export function resolve(path, visiting = []) {
  if (visiting.includes(path)) return [];
  visiting = [...visiting, path];
  const [first, ...rest] = path.segments;
  const wantsParent = (index) => index < rest.length || path.isModule || path.isGlob;
  const narrow = (meanings, index) => (wantsParent(index) ? meanings.filter(hasMembers) : meanings);

  let meanings = narrow(start(path.scope, first, visiting), 0);
  if (meanings.length === 0 && (path.isUse || rest.length > 0)) meanings = [{ external: first }];
  rest.forEach((name, index) => {
    meanings = narrow(
      meanings.flatMap((meaning) => member(meaning, name, visiting)),
      index + 1,
    );
  });
  return meanings;
}

const hasMembers = ({ module, isType, external }) => module || isType || external;
const asMeaning = (module) => ({ file: module.file, module });

function start(scope, name, visiting) {
  let { module } = scope;
  if (name === "crate") while (module.parent) module = module.parent;
  if (name === "crate" || name === "self") return [asMeaning(module)];
  if (name === "super") return [asMeaning(module.parent)];
  for (; scope; scope = scope.outer) {
    const meanings = lookUp(scope, name, visiting);
    if (meanings.length > 0) return meanings;
  }
  return [];
}

function member(meaning, name, visiting) {
  const { module, external } = meaning;
  if (external) return [{ external: `${external}::${name}` }];
  // A variant or an associated item is counted as its type.
  if (!module) return [meaning];
  if (name === "super") return [asMeaning(module.parent)];
  const meanings = lookUp(module, name, visiting);
  // A name that nothing declares was made by a macro in that module.
  return meanings.length > 0
    ? meanings
    : [{ file: module.file, scope: module, name, isType: true }];
}

function lookUp(scope, name, visiting, onlyPub = false) {
  const isVisible = ({ isPub }) => isPub || !onlyPub;
  const declared = (scope.names.get(name) ?? []).filter(isVisible).flatMap((entry) => {
    if (entry.path) return resolve(entry.path, visiting);
    if (entry.module) return [asMeaning(entry.module)];
    return [{ file: scope.file, scope, name, isType: entry.isType }];
  });
  // A module does not hide a function of the same name that a glob brings.
  if (declared.some(({ module }) => !module)) return declared;
  const globbed = scope.globs
    .filter(isVisible)
    .flatMap((glob) =>
      resolve(glob, visiting).flatMap(({ module }) =>
        module ? lookUp(module, name, [...visiting, glob], !isWithin(scope.module, module)) : [],
      ),
    );
  return [...declared, ...globbed.filter((each) => declared.length === 0 || !hasMembers(each))];
}

function isWithin(module, ancestor) {
  return module === ancestor || (module.parent !== undefined && isWithin(module.parent, ancestor));
}
