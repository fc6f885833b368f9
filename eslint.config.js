import js from "@eslint/js";
import typescript from "typescript-eslint";

export default [
  { ignores: ["artifacts/"] },
  js.configs.recommended,
  ...typescript.configs.strict,
  {
    files: ["tests/**"],
    languageOptions: {
      globals: {
        process: "readonly",
        fetch: "readonly",
        URL: "readonly",
        console: "readonly",
        setTimeout: "readonly",
        Buffer: "readonly",
      },
    },
  },
];
