import assert from "node:assert/strict";
import { test } from "node:test";
import { importsOf, readCrate } from "../rust/crate.js";
import { circles } from "../support/circles.js";
import { assertNone, madeUpTree, repository } from "../support/tree.js";

function check(root) {
  return circles(importsOf(readCrate(root)).filter((each) => each.target && each.isDependency));
}

test("no Rust files import each other in a circle", () => assertNone(check(repository)));

/** `a/one.rs` imports from `b.rs`, so any import the other way closes a circle. */
const tree = (b, more) => ({
  "src/main.rs": "mod a; mod b;",
  "src/a/mod.rs": "pub mod one; pub use one::{One, One as Uno}; pub use self::one::*;",
  "src/a/one.rs": "use crate::b::B; pub struct One; pub fn one() {} pub fn make() {}",
  "src/b.rs": `pub struct B;\n${b}`,
  ...more,
});

test("a circle is told with its files and imports", (t) => {
  assert.deepEqual(check(madeUpTree(t, tree("use crate::a::One;"))), [
    "A circle of src/a/one.rs, src/b.rs:\n" +
      "  src/a/one.rs:1 -> src/b.rs (crate::b::B)\n" +
      "  src/b.rs:2 -> src/a/one.rs (crate::a::One)",
  ]);
});

for (const code of [
  "use crate::{a::{one::{One as Other}}};",
  "use super::a::Uno;",
  "use crate::a::make;",
  "use crate::a::one::*;",
  "use crate::a::*; fn f(_: One) {}",
  "use crate::a::{self as x}; fn f() { x::one(); }",
  "fn f() { use crate::a; a::one::make(); }",
  "fn f<'a>(_: &'a str) { g('\"', crate::a::One::new(), '\"'); }",
  "mod inner { fn f(_: super::super::a::One) {} }",
  "pub use crate::a::One; fn f(_: One) {}",
  "pub use crate::a::make; impl B { fn make() { make() } }",
  "macro_rules! m { () => { $crate::a::One } }",
  "#[cfg(test)] use x::{y, z}; use crate::a::One;",
  "#[cfg(test)] fn t<X, Y>() {} use crate::a::One;",
  "struct S { #[cfg(test)] x: u8, y: crate::a::One }",
  "#[cfg(not(test))] use crate::a::One;",
  "#[cfg(any(test, unix))] use crate::a::One;",
]) {
  test(`closes a circle: ${code}`, (t) => {
    const found = check(madeUpTree(t, tree(code)));
    assert.match(found.join(), /^A circle of src\/a\/one.rs, src\/b.rs:/);
  });
}

for (const code of [
  "// crate::a::One",
  "/* /* */ crate::a::One */",
  'const S: &str = "\\" crate::a::One";',
  'const S: &str = r#"" crate::a::One "#;',
  "pub use crate::a::One;",
  "pub use crate::a::One; enum E { One }",
  "pub use crate::a::make; fn f(make: u8) { g(make); x.make(); }",
  "#[cfg(test)] mod tests { use crate::a::One; }",
  "#[cfg(test)] mod tests;",
  "#[cfg(all(test, unix))] #[inline] pub(crate) fn f<X, Y>() { crate::a::make(); }",
  "struct S { #[cfg(test)] x: Map<u8, crate::a::One> }",
]) {
  test(`closes no circle: ${code}`, (t) => {
    const tests = {
      "src/b/tests.rs": "use crate::a::One; use super::B; fn f() { super::g() }",
    };
    assert.deepEqual(check(madeUpTree(t, tree(code, tests))), []);
  });
}

test("a mod.rs may re-export a child that imports its type, but not use it", (t) => {
  const withParent = (code) =>
    madeUpTree(t, {
      "src/main.rs": "mod a;",
      "src/a/mod.rs": `mod child; pub struct Shared; ${code}`,
      "src/a/child.rs": "use super::Shared; pub fn run(_: Shared) {}",
    });
  assert.deepEqual(check(withParent("pub use child::run;")), []);
  assert.equal(check(withParent("fn f() { child::run(Shared) }")).length, 1);
});
