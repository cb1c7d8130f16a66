import js from "@eslint/js";
import globals from "globals";

/** Any path into a folder of the SDK, but for the one that is meant for the receiver. */
const SDK_PRIVATE = String.raw`sdk\x2f(?!internal\x2freceiver-api\x2f[\w-]+\.js$).*\x2f`;
const USE_API = "Import an entry point of the SDK, or a file of sdk/internal/receiver-api.";

export default [
  { ignores: ["target/", "**/node_modules/", "**/dist/"] },
  js.configs.recommended,
  { rules: { eqeqeq: ["error", "smart"], "no-var": "error", "prefer-const": "error" } },
  {
    // Chromium 63, which many TVs run, parses ES2018 and nothing later.
    files: ["sdk/**", "receiver/**", "examples/**"].map((folder) => `${folder}/*.js`),
    ignores: ["sdk/test/"],
    languageOptions: { ecmaVersion: 2018, globals: globals.browser },
    rules: { "no-unused-vars": ["error", { caughtErrors: "none" }] },
  },
  {
    files: ["receiver/**/*.js"],
    rules: {
      "no-restricted-imports": ["error", { patterns: [{ regex: SDK_PRIVATE, message: USE_API }] }],
      // The rule above does not see import().
      "no-restricted-syntax": [
        "error",
        { selector: `ImportExpression[source.value=/${SDK_PRIVATE}/]`, message: USE_API },
      ],
    },
  },
  // Chromium 63 does have import(), which this parser takes only from ES2020.
  { files: ["receiver/cast/show.js", "sdk/internal/player/open.js"], languageOptions: { ecmaVersion: 2020 } },
  {
    files: ["examples/**/*.jsx"],
    languageOptions: { parserOptions: { ecmaFeatures: { jsx: true } }, globals: globals.browser },
    // This rule does not see that a component is used as a tag.
    rules: { "no-unused-vars": ["error", { varsIgnorePattern: "^[A-Z]" }] },
  },
  { files: ["examples/**/*.mjs"], languageOptions: { globals: globals.node } },
  {
    files: ["src/**/*.js"],
    languageOptions: { globals: { ...globals.browser, chrome: "readonly" } },
  },
  // These are joined into one script, which is injected into rendered pages.
  { files: ["src/renderer/injected/*.js"], languageOptions: { sourceType: "script" } },
  {
    files: ["tests/**/*.js", "sdk/test/**/*.js", "benches/**/*.js"],
    languageOptions: { ecmaVersion: "latest", globals: { ...globals.node, ...globals.browser } },
  },
];
