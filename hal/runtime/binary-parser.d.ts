// The package's "exports" map shows its types to `require` only.
declare module 'binary-parser' {
  export const Parser: typeof import('../../node_modules/binary-parser/dist/binary_parser.js').Parser;
  export type Parser = InstanceType<typeof Parser>;
}
